"""A live run as a lane of a race."""

import math

from simverdict.errors import InputError
from simverdict.modeling import signs
from simverdict.modeling.run import Run


class RunLane:
    """Gives `sign` times the output since the warm-up. Events spent on the warm-up count as effort."""

    def __init__(self, run: Run, output: str, sign: int, warmup: float) -> None:
        self.run = run
        self._sign = sign
        self._warmup = warmup
        self._read = run.reader(output)
        self._start: tuple[float, float] | None = None

    def advance(self, events: int) -> tuple[float, float, float]:
        """Run for so many more events. Gives the time, the total and the weight since the warm-up."""
        run = self.run
        target = run.events + events
        if self._start is None:
            run.advance(self._warmup, events)
            if run.now < self._warmup:
                return 0.0, 0.0, 0.0
            run.warm_up(self._warmup)
            self._start = self._read()
        run.advance(math.inf, target - run.events)
        if run.events < target:
            raise _ended(run)
        total, weight = self._read()
        start_total, start_weight = self._start
        return run.now - self._warmup, self._sign * (total - start_total), weight - start_weight


def _ended(run: Run) -> InputError:
    ended = f"{run.design} ran out of events at time {run.now:g}"
    for name in run.outcome().outputs:
        if name.startswith(signs.DEADLOCK):
            story = name.removeprefix(signs.DEADLOCK)
            return InputError(f"{ended}, in a deadlock: {story}. Ask for resources in one order everywhere.")
    return InputError(f"{ended}. A race compares long-run means; for a model that ends, use select.")
