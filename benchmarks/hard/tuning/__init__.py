"""Each module has a list CASES."""
