"""The shift between two images."""
