"""The laboratory's record: what it holds, and the flow from a received set to an issued certificate."""
