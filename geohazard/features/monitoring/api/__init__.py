"""The API of readings and alarms."""
