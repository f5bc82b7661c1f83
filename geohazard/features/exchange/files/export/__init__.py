"""Writing the register out, one family of formats in each module."""
