"""Four ways to get derivatives. Each gives one value a replication, whose mean is the estimate."""
