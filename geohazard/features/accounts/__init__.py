"""Users, their passwords, sign-ins and tokens."""
