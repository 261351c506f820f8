"""The checks that a plan must pass. `avoidance.evaluate` lists them in order."""
