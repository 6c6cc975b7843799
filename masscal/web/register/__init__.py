"""The forms and tables of the register's pages."""
