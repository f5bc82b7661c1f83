"""Drafting, weighing, previewing and publishing new rules."""
