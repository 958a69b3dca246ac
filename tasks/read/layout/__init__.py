"""Finds the headings of a sheet, and which column holds what."""
