"""Coastal change along transects."""
