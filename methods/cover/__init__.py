"""Land cover from LiDAR alone."""
