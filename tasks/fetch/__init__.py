"""From sources to raw copies."""
