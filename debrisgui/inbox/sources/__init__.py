"""Where an inbox's CDMs come from."""
