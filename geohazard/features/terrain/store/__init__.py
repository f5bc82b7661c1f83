"""The tables of surveys, and their queries."""
