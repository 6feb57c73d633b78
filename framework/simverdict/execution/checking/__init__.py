"""The check that a replication depends on its design, seed and number alone."""
