"""Alembic's migrations, one a format. A released one is never edited."""
