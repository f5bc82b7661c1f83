"""One point: adding, correcting, merging and retiring it."""
