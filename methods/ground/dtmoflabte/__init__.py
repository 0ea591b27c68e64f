"""DTMofLabTe, the ground filter of Buján (2018), chapter 1.

`filter` runs its steps, each usable alone: `rough_terrain`, `penetrability`, `debcloud`, `seeds` and `densification`.
"""
