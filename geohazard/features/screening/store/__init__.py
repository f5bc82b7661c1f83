"""The tables of findings, and their queries."""
