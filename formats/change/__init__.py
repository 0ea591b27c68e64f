"""Layers of shorelines and transects as people have them, and the layers that coastal change gives back."""
