"""What many dates of one coast tell about each single date: its cloud, its shift and its false shores."""
