"""Cutting large clouds and whole surveys into buffered pieces and running them, here or on Dask. No QGIS."""
