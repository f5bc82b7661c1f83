"""Measures, plans, work orders and accepted risks."""
