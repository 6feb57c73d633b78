"""Questions about a space of designs."""
