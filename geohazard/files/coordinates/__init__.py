"""Where a row lies: its columns, its angles, its system and its outline."""
