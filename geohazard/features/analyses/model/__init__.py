"""Stability analyses of one point: what is typed, the three scenarios, and the section as it is drawn."""
