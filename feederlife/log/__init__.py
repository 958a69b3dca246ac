"""The outage log as the analyses see it: feeders, rows and failures."""
