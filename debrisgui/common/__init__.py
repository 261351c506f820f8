"""Plumbing that any package may use: errors, records, times, progress, executors and array helpers."""
