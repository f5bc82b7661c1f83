"""Receiving and reviewing inspections."""
