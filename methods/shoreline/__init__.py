"""Sub-pixel shorelines from images."""
