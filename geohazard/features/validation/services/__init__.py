"""What a user does: permission, transaction and audit."""
