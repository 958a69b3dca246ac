"""Making a project, checking a file against it, and holding it during a run."""
