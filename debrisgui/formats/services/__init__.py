"""Clients of online services. Nothing is downloaded unless the user asks."""
