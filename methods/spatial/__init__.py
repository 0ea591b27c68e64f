"""Geometry that several methods share: neighbours, triangulation, cell statistics and polylines."""
