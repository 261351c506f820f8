"""The Pc and level of each conjunction, and screening against a catalogue."""
