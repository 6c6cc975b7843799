"""What the workbooks of all kinds share: the sheets, the budget and the notes."""
