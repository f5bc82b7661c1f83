"""The catalogue, the grading standard, and scoring by them."""
