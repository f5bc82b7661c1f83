"""Engineering analyses of one point."""
