"""What the ground says about hazards: screening, learning, change, sections and measured answers."""
