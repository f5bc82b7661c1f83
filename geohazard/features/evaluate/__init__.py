"""`geohazard evaluate`: one method on one input, with no store."""
