"""Job files and tables in: everything that a user types or saves is checked here."""
