"""A pipeline's past failures, and the rates that they give."""
