"""The Pc and the level of each conjunction as it stands, and screening against a catalogue."""
