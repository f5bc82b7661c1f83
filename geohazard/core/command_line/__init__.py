"""What the features' commands share."""
