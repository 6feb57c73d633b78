"""The version, in the one place that the build and every result read it from."""

__version__ = "0.1.0"
