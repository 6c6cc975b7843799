"""Weighing from a browser: the sessions that a server holds, each with its thread."""
