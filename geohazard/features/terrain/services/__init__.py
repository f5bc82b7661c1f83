"""What users do with surveys, and what other features ask of the ground."""
