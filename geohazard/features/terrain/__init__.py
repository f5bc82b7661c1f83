"""Surveys of the ground: importing them, and their relief, slopes, catchments and profiles."""
