"""The pipe itself: its data, the strain and span that it can bear, and in-line inspection."""
