"""What the field app asks of the ground."""
