"""The instruments of a bench, and their readings as rows."""
