"""Evaluate burns with every check, and search for the cheapest burns that pass."""
