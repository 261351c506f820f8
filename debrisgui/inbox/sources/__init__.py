"""Where an inbox's messages come from."""
