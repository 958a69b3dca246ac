"""Trends that survive seasons, storms and gaps in the log."""
