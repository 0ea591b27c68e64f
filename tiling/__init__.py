"""Work that does not fit in memory or on one core: clouds in buffered chunks, rasters in blocks, jobs on Dask."""
