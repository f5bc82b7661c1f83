"""What every feature stands on: the caller, stored files, jobs and the worker."""
