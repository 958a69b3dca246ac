"""The published database: building it aside, swapping it in, and reading it."""
