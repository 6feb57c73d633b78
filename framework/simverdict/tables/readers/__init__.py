"""The third step of reading: from whole columns to a sample, a schedule or the activities in a log."""
