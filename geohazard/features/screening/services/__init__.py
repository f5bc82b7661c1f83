"""What planners do with the ground."""
