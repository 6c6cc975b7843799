"""Comparisons between laboratories, operators or comparators: pure calculation, in mg."""
