"""From loaded data to a scenario, and from a scenario to typed SI values."""
