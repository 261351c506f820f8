"""The state behind the window. Nothing here imports Qt."""
