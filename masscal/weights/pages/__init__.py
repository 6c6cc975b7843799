"""The pages for weights."""
