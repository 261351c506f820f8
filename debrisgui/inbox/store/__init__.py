"""The inbox file, and what is kept in it."""
