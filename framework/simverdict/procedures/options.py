"""The options that every procedure takes, defined once."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypedDict

from simverdict.errors import fraction, one_of, whole
from simverdict.modeling.model import check_length, check_warmup

MOST_REPLICATIONS = 100_000_000


class Options(TypedDict, total=False):
    """The keyword arguments that every procedure takes.

    seed: fixes every random number; 0 if left out.
    confidence: of the intervals; 0.95 if left out.
    length, warmup: in place of the model's own.
    workers: how many local processes. If left out, short work stays here and long work uses every core.
    progress: whether to show a progress bar. If left out, only in a terminal or a notebook.
    """

    seed: int
    confidence: float
    length: float | None
    warmup: float | str
    workers: int | None
    progress: bool | None


@dataclass(frozen=True)
class Settings:
    """Checked options. `window` holds `length` and `warmup` only if they were given."""

    seed: int
    confidence: float
    window: dict[str, Any]
    workers: int | None
    progress: bool | None


def settings(options: Mapping[str, Any], own: Mapping[str, Any]) -> Settings:
    """Check the options; `own` are the procedure's other arguments, among which a typo may belong."""
    for name in options:
        one_of("argument", name, [*own, *Options.__annotations__])
    checks = {"length": check_length, "warmup": check_warmup}
    workers = options.get("workers")
    return Settings(
        seed=whole("seed", options.get("seed", 0)),
        confidence=fraction("confidence", options.get("confidence", 0.95)),
        window={name: check(options[name]) for name, check in checks.items() if name in options},
        workers=None if workers is None else whole("workers", workers, 1, 1024),
        progress=options.get("progress"),
    )
