"""The pages and panels of monitoring."""
