"""HyClass: eight land covers from a point cloud, by a tree of segmentations and thresholds. Buján (2018), 3.2.9."""
