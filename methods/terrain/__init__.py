"""Terrain, surface and canopy models."""
