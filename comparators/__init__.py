"""Talks to instruments: comparators, weight handlers and climate stations."""
