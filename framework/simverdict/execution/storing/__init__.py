"""Keeping replications, and finding them again by the content of all that decides them."""
