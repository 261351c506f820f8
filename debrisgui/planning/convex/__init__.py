"""The convex solver: second-order cone programs on supporting lines of the unsafe region."""
