"""Freezes a period as it was filed, and accounts for every later change to the past."""
