"""What the documents of every kind of calibration share. The package `reports` typesets them."""
