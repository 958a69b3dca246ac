"""From sheets of text cells to validated, classified rows."""
