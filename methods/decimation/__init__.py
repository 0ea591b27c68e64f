"""Thinning a cloud to a density, and grading the result."""
