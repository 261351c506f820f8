"""The avoidance run: set up the controller, fly it, and plan again until the checks pass."""
