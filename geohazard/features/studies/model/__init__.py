"""Studies: one published method applied to one pipeline. `study_method.py` says what a segment method provides."""
