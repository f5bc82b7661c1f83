"""Queries of many points at once: the ranking, the map, the matrix and the queues."""
