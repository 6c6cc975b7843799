"""The calculation for balances: no I/O, no clock and no wording."""
