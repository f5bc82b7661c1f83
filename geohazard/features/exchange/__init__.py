"""Registers in and out: import, export and OGC API - Features."""
