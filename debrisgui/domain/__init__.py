"""The types that every front end shares, and the rules for which data counts."""
