"""Statistics of the points in each cell or around each point, in which NaN stands for no value."""
