"""What documents say, in each installed language. The package `reports` typesets them."""
