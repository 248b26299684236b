"""Argument checks, lazy imports, progress and display. They take arrays, and know no solver."""
