"""Hazard points, their inspections and current scores, the ranking, the map and what is due."""
