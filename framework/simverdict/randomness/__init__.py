"""Named streams of random numbers, and the distributions that they follow."""
