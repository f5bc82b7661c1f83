"""What users do with instruments, readings and alarms."""
