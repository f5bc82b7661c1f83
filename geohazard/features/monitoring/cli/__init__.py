"""The commands of monitoring."""
