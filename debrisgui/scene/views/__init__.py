"""The four views of a run, and their layers."""
