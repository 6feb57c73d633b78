"""Special ways to watch one run."""
