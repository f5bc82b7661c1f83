"""The app that inspectors take offline."""
