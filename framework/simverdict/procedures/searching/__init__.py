"""The parts of `optimize`: the space, the one object that spends the budget, and the methods over it."""
