"""The project file, and the bundled examples."""
