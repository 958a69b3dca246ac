"""Transformer and breaker life, and what to do about it. Ages are in calendar years."""

DAYS_PER_YEAR = 365.25
