"""Storms, earthquakes and other events, and the points that they call out."""
