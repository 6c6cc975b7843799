"""What commands and pages share."""
