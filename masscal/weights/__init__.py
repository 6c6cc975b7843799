"""Calibration of weights by substitution. Pure calculation: no file, clock or database."""
