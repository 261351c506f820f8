"""A fleet's inbox: its CDMs, profiles and decisions in one SQLite file, and what needs the operator now."""
