"""A job in the record, from receipt to approval."""
