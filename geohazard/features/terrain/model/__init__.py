"""How the ground is coloured."""
