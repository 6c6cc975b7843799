"""Typesetting: a finished document in, PDF bytes out. Knows no metrology and no language."""
