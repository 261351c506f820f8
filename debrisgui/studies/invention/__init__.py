"""Invented encounters: from a design to conjunctions, and back."""
