"""Turns text cells into dates, times, numbers and names."""
