"""Signs of trouble in a run, which travel beside its outputs under hidden names."""

HIDDEN = "\0"
"""Starts the name of what a procedure measures for itself, often an array. No output can start with it."""

SIGN = f"{HIDDEN}sign "
COUNT = f"{SIGN}count "  # followed by an output that is a mean of observations: how many there were
LEFT_OUT = f"{SIGN}left out "  # by a resource: the time waited in the window that is in no recorded wait
FIRST_LINE = f"{SIGN}first line "  # by a resource: how many were waiting when the warm-up ended
OFF_SHIFT = f"{SIGN}off shift "  # by a resource: the share of the time that it was off shift, if any
DEADLOCK = f"{SIGN}deadlock "  # by who holds and waits for what: the time since which that has been so
FROZEN = f"{SIGN}frozen"  # the time of the last event, if nothing more could happen long before the end
GATHERED = f"{SIGN}gathered "  # by a script's number that is no count: whether it grew in and after a warm-up
FELL = f"{SIGN}fell "  # by a script's count that ended below where the warm-up left it: 1
STOPPED = f"{SIGN}stopped "  # by the line at which a script made another environment: the time
