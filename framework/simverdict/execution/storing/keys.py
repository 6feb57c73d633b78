"""The key under which a job's replications are stored."""

import hashlib
import uuid
from typing import Any

from simverdict.execution.jobs import Job
from simverdict.execution.storing.identity import Identifier, UnidentifiableError
from simverdict.modeling.model import Model
from simverdict.modeling.reach import Reach

NUMBERS = 3  # raise it in any release that changes the numbers of a replication


class Keys:
    """For one call. Each model and each value is identified once, as it is before its first run."""

    def __init__(self) -> None:
        self.unidentified: dict[str, None] = {}  # what could not be, in words
        self._codes: dict[Model, str] = {}
        self._values: dict[int, tuple[str, Any]] = {}

    def code(self, model: Model) -> str:
        if model not in self._codes:
            _empty_caches(model)
            content = model.function, model.black_box, model.time_unit
            self._codes[model] = self._digest(model, content, f"{model.name} refers to")
        return self._codes[model]

    def key(self, job: Job) -> str:
        model, parameters = job.design.model, job.design.parameters.items()
        values = [
            (name, self._value(model, value, f"the parameter {name} holds")) for name, value in parameters
        ]
        probe = self._value(model, job.probe, "the procedure's input holds")
        window = float(job.window.warmup), job.window.length
        parts = NUMBERS, self.code(model), values, window, job.seed, job.purpose, probe
        return hashlib.sha256(ascii(parts).encode()).hexdigest()

    def _value(self, model: Model, value: Any, subject: str) -> str:
        if id(value) not in self._values:
            self._values[id(value)] = (
                self._digest(model, value, subject),
                value,
            )  # kept, so its id stays its own
        return self._values[id(value)][0]

    def _digest(self, model: Model, value: Any, subject: str) -> str:
        """What cannot be identified gets a digest that nothing will ever have again."""
        try:
            return Identifier(Reach(model.function)).digest(value)
        except (UnidentifiableError, RecursionError) as error:
            what = error if isinstance(error, UnidentifiableError) else "sets that are nested too deeply"
            self.unidentified[f"{subject} {what}"] = None
            return f"unidentified-{uuid.uuid4().hex}"


def _empty_caches(model: Model) -> None:
    """A cached function may hold what a file once said. Run afresh, it is seen to read that file."""
    reach = Reach(model.function)
    for _, value in reach.objects():
        if type(value).__name__ == "_lru_cache_wrapper" and reach.owns_module(value.__module__):
            value.cache_clear()
