"""The Events page's tab for the inbox."""
