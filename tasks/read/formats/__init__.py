"""Turns each file format into sheets of text cells."""
