"""The inventory of slides."""
