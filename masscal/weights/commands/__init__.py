"""The commands for weights."""
