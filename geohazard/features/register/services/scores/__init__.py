"""The current score and due date, and the one door through which they change."""
