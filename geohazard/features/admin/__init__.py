"""Running a site: users, the audit trail, status and backups."""
