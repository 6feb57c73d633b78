"""The second step of reading: the columns of a grid, and their cells as numbers and times."""
