"""Searches of a catalogue."""
