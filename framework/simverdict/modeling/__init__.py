"""Models, designs, what a model builds with, and one run."""
