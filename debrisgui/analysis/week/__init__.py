"""A plan against a whole catalogue: it fixes its targets, and harms nothing else."""
