"""Many points at once: ranking, map, matrix and what is due."""
