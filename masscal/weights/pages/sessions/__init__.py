"""Weighing from a browser: the sessions of a server, each with its own thread."""
