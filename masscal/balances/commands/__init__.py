"""The commands for balances."""
