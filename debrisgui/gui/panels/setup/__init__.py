"""The left-hand panel, which defines the scenario."""
