"""The overview, the printed card and report, and the daily digest."""
