"""Measuring the shift between two images of one place to a small fraction of a pixel."""
