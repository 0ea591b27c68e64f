"""DTMofLabTe, the ground filter of Buján (2018), chapter 1, and its steps, each usable alone."""
