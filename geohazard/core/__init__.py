"""What every feature stands on: its declaration, the caller, the clock and jobs."""
