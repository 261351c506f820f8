"""Ephemerides that we make: from one state, and from a plan."""
