"""The integrity of the record: verification, the audit trail, backups, exports and upgrades."""
