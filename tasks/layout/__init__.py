"""Proposes a layout for headings that a source has not had before, and keeps it in the project."""
