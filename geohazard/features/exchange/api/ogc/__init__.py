"""OGC API - Features, Part 1: the core, GeoJSON and OpenAPI 3.0 conformance classes."""
