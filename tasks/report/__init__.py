"""What a publication says, for people: sentences, tables and the morning report."""
