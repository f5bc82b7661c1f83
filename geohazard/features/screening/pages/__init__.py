"""Pages of screening, sections and desk review."""
