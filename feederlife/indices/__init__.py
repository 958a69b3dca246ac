"""IEEE 1366 indices: interruptions, then sums that add up across feeders, then ratios."""
