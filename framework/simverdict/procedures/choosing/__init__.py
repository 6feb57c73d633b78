"""Questions about a list of designs."""
