"""The JSON API for other programs. docs/web.md describes it."""
