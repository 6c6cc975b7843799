"""What a laboratory enters once, and revises."""
