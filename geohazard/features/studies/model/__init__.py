"""Studies: one published method applied to one pipeline. `shape.py` says what a segment method provides."""
