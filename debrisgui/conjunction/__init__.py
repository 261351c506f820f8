"""Closest approach, the encounter plane and screening."""
