"""What a job of balances takes from the record, and adds to it."""
