"""Builds the published database in a staging folder, moves it into place, and reads it."""
