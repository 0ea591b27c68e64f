"""The reports of results against references."""
