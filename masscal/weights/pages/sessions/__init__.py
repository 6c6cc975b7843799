"""Weighing from a browser: the sittings that a server holds, each with its thread."""
