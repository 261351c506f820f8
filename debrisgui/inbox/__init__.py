"""A fleet's inbox: its messages, profiles and decisions in one SQLite file, and what needs the operator now."""
