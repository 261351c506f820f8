"""Figures and documents made from results. Nothing here needs a display."""
