"""Score the TLE error model on a history, and refit it."""
