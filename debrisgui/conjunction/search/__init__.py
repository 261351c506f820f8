"""The search of a catalogue: compiled filters that can only keep too much, and a refinement on the reference."""
