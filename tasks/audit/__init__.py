"""Judges a staged publication with Great Expectations."""
