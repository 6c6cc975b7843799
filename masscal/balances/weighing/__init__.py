"""The use of the run loop for balances."""
