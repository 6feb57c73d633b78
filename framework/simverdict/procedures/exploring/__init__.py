"""Questions about how an output responds to parameters."""
