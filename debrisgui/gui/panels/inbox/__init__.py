"""The Fleet page, which shows the inbox."""
