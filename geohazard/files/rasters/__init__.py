"""Elevation models: reading what users send, and the tiled copies that are kept of them."""
