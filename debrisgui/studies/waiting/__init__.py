"""Wait or burn: by when to decide, and what better tracking is likely to show by then."""
