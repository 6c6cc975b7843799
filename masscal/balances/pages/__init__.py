"""The pages for balances."""
