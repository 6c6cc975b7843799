"""A job's stored readings, and every change to them."""
