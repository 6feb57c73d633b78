"""From observations to a model's inputs, and back."""
