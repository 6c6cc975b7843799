"""What a job of weights takes from the record, and adds to it."""
