"""The questions that users ask, in five wings that do not import each other."""
