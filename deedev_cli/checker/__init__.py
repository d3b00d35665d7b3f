"""Judges a schedule from the model alone, and shares no code with the solver."""
