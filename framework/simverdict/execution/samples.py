"""The outputs of many replications, one array an output."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from simverdict.errors import one_of
from simverdict.modeling.logbook import LOGBOOK, Logbook
from simverdict.modeling.run import Outcome
from simverdict.modeling.signs import HIDDEN, SIGN
from simverdict.stats.estimate import Array


@dataclass
class Samples:
    """Row i of each column is from `replications[i]`. NaN marks an output with no observation."""

    replications: Array = field(default_factory=lambda: np.empty(0))
    columns: dict[str, Array] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    failure: str = ""
    logbooks: list[Logbook] = field(default_factory=list)  # one a replication, if logs were asked for
    # What was seen while they ran, which a part has only until it is joined to others.
    generators: dict[str, int] | None = None
    files: dict[str, str] = field(default_factory=dict)
    changed: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, replications: Sequence[int], outcomes: Sequence[Outcome]) -> "Samples":
        names = dict.fromkeys(name for outcome in outcomes for name in outcome.outputs)
        logbooks: list[Any] = [o.outputs[LOGBOOK] for o in outcomes] if LOGBOOK in names else []
        names.pop(LOGBOOK, None)
        columns = {name: np.array([o.outputs.get(name, np.nan) for o in outcomes], float) for name in names}
        units = {name: unit for outcome in outcomes for name, unit in outcome.units.items() if unit}
        return cls(np.array(replications, float), columns, units, logbooks=logbooks)

    @classmethod
    def join(cls, parts: Iterable["Samples"]) -> "Samples":
        """Parts that each hold consecutive replications, put in order, however they arrived."""
        ordered = sorted((part for part in parts if len(part)), key=lambda part: part.replications[0])
        if len(ordered) < 2:
            return ordered[0] if ordered else cls()
        names = dict.fromkeys(name for part in ordered for name in part.columns)
        columns = {name: np.concatenate([part.column(name) for part in ordered]) for name in names}
        units = {name: unit for part in ordered for name, unit in part.units.items()}
        failure = next((part.failure for part in ordered if part.failure), "")
        logbooks = [logbook for part in ordered for logbook in part.logbooks]
        return cls(np.concatenate([part.replications for part in ordered]), columns, units, failure, logbooks)

    @property
    def outputs(self) -> list[str]:
        return [name for name in self.columns if not name.startswith(HIDDEN)]

    def column(self, name: str) -> Array:
        """The column, or all NaN if no replication had it."""
        return self.columns[name] if name in self.columns else np.full(len(self), np.nan)

    def unbroken(self) -> "Samples":
        """Replications 0, 1, 2 and so on, up to the first that is absent."""
        count = int((self.replications == np.arange(len(self))).sum())
        columns = {name: x[:count] for name, x in self.columns.items()}
        return Samples(self.replications[:count], columns, self.units, logbooks=self.logbooks[:count])

    @property
    def numbers(self) -> range:
        """Of the replications, if those are consecutive."""
        return range(int(self.replications[0]), int(self.replications[-1]) + 1)

    def row(self, place: int) -> "Samples":
        columns = {name: x[[place]] for name, x in self.columns.items()}
        generators = self.generators if place % len(self) == 0 else None
        only = self.replications[[place]]
        return replace(self, replications=only, columns=columns, generators=generators, logbooks=[])

    def differences(self, other: "Samples") -> list[str]:
        """The outputs in which the first rows differ by more than the rounding of another machine."""
        return [
            name.removeprefix(HIDDEN)
            for name in {**self.columns, **other.columns}
            if not name.startswith(SIGN)
            and not np.allclose(
                self.column(name)[0], other.column(name)[0], rtol=1e-11, atol=0, equal_nan=True
            )
        ]

    def __getitem__(self, output: str) -> Array:
        is_known = isinstance(output, str) and output in self.columns and not output.startswith(HIDDEN)
        return self.columns[output if is_known else one_of("output", output, self.outputs)]

    def __len__(self) -> int:
        return len(self.replications)
