"""A rota or a profile of arrivals from a table: the (time, value) points of a schedule."""
