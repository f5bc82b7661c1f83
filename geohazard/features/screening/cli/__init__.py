"""Commands that screen, learn and compare."""
