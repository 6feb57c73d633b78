"""Packaged studies: one file each, with a function `study`. They use only the public API."""
