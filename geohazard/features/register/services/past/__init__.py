"""The register as it stood on an earlier day, replayed from its records."""
