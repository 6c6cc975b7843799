"""Control charts of standards, comparators and check standards, from a table or the record."""
