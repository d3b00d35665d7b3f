"""Frozen data and plain formulas. Knows no file format and no solver."""
