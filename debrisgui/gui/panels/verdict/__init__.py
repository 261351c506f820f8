"""The right-hand panel, which gives the verdict."""
