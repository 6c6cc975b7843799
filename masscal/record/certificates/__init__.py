"""Issued certificates, and what can be asked of them."""
