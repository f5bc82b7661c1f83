"""Readers of readings, inclinometer surveys and InSAR tables."""
