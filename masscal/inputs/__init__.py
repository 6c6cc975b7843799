"""Reading and checking of job files, tables and other files that users supply."""
