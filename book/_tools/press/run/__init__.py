"""Kernels, and the store of their runs."""
