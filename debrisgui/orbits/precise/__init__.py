"""Propagation under precise forces. Only `flight` imports satkit, and only when it is first used."""
