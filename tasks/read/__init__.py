"""Reads a file by its layout. The values of a row depend on that row and the layout alone."""
