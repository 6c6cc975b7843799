"""The calculation for weights: no I/O, no clock and no wording."""
