"""Text, plots, HTML, JSON and CSV from plain tables."""
