"""The reports of coastal change."""
