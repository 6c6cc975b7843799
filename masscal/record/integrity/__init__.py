"""Why an assessor can believe the record: verification, the audit trail, backups, exports and upgrades."""
