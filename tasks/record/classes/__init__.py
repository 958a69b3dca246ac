"""Labels each outage from the words in its type and cause."""
