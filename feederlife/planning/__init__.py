"""From findings to decisions: hours of supply, returns, costs, projects and the effect of work."""
