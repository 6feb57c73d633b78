"""The options that every procedure takes, defined once."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any, TypedDict

from simverdict.errors import InputError, fraction, one_of, positive, whole
from simverdict.modeling.model import Design, check_length, check_warmup

MOST_REPLICATIONS = 100_000_000

WHO_TAKES_PER = "Only replicate and compare take per= (on the command line, run and compare take --per)"


class Options(TypedDict, total=False):
    """The keyword arguments that every procedure takes.

    Args:
        seed: Fixes every random number.
        confidence: How often an interval is to hold the true value.
        length: For how long a run is observed, in place of the model's own length. None means until no event
            is left.
        warmup: A time, "abate-whitt" or "mser", in place of the model's own warm-up.
        workers: How many local processes. With None, short work stays here and long work uses every core.
        executor: In their place, a `concurrent.futures.Executor`, a Dask client, or a Dask scheduler's
            address. None keeps the work on this machine.
        store: A SQLite file that keeps each replication, so that a later call resumes. None keeps nothing.
        time_limit: The most seconds that one replication may take. None sets no limit.
        progress: Whether to show a progress bar. None shows one only in a terminal or a notebook.
    """

    seed: int
    confidence: float
    length: float | None
    warmup: float | str
    workers: int | None
    executor: Any
    store: str | PathLike[str] | None
    time_limit: float | None
    progress: bool | None


@dataclass(frozen=True)
class Settings:
    """Checked options. `window` holds `length` and `warmup` only if they were given."""

    seed: int
    confidence: float
    window: dict[str, Any]
    workers: int | None
    executor: Any
    store: str | PathLike[str] | None
    time_limit: float | None
    progress: bool | None


def settings(options: Mapping[str, Any], own: Mapping[str, Any], design: Design) -> Settings:
    """Check the options; `own` are the procedure's other arguments, among which a typo may belong."""
    for name in options:
        if name in design.parameters and name not in Options.__annotations__:
            raise InputError(
                f"{name} is a parameter, so set it on the design: {design.model.name}({name}=...)."
            )
        if name == "per":
            raise InputError(
                f"{WHO_TAKES_PER}. Here each replication counts once, so leave it out, and check the answer "
                "with one of those."
            )
        one_of("argument", name, [*own, *Options.__annotations__])
    checks = {"length": check_length, "warmup": check_warmup}
    workers, store, time_limit = (options.get(name) for name in ("workers", "store", "time_limit"))
    if not isinstance(store, (str, PathLike, type(None))):
        raise InputError(f"store must be the name of a file, such as 'study.db', not {store!r}.")
    return Settings(
        seed=whole("seed", options.get("seed", 0)),
        confidence=fraction("confidence", options.get("confidence", 0.95)),
        window={name: check(options[name]) for name, check in checks.items() if name in options},
        workers=None if workers is None else whole("workers", workers, 1, 1024),
        executor=options.get("executor"),
        store=store,
        time_limit=None if time_limit is None else positive("time_limit", time_limit),
        progress=options.get("progress"),
    )
