"""Loads inputs, calls the mathematics, and stores the results."""
