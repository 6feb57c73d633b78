"""These replications of these designs: in this process or on workers, with the same numbers."""
