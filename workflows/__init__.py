"""Whole jobs on files of any size, without QGIS. Algorithms call these, and so can Python scripts."""
