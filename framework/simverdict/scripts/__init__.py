"""A plain SimPy script as a model. It runs with built-ins of its own, through which it imports stand-ins."""
