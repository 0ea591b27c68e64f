"""Results against references, for clouds and rasters of any size."""
