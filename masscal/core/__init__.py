"""Errors, findings, units, rounding and translation: what every layer uses."""
