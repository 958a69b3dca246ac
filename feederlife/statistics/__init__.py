"""Trends, availability and other statistics of each feeder's failures."""
