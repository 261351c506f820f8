"""What burns do to the conjunctions with the rest of a catalogue."""
