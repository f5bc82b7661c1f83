"""The demo's made-up hazard points: where they lie, what was answered there, and when."""
