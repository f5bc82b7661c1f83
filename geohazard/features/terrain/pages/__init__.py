"""Pages and tiles of surveys."""
