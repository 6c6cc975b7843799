"""The certificate, JSON and exports for weights."""
