"""The one judge of a plan."""
