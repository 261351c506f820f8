"""Score the error model of element sets on a history, and fit it anew."""
