"""A folder of scenes to dated shorelines: `sites` cuts the area up, `jobs` does the work and `run` gathers it."""
