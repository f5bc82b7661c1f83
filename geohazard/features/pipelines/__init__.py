"""Pipelines, their routes and markers, and linear referencing."""
