"""The science: arrays in and arrays out, lengths in metres. Nothing here imports QGIS, Qt or a file library."""
