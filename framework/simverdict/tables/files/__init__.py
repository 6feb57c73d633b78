"""The first step of reading: from a file or a frame to a `Grid` of packed lines."""
