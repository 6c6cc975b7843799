"""What documents say, in English and French. The package `reports` typesets them."""
