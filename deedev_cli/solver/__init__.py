"""Finds schedules: the exact solver, the five searches and the valve-point search."""
