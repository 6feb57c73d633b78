"""Questions about one design."""
