"""The tables of monitoring, and their queries."""
