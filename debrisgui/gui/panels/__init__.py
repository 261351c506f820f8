"""The parts of the two pages."""
