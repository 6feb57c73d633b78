"""Several experiments told as one story."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from simverdict.experiments.experiment import versions
from simverdict.experiments.result import Result
from simverdict.presentation.page import Page, Table


class Study(Result):
    """Your own conclusion over the results of several experiments, as one result with one report.

    `tables` maps a title to rows, each a dict; the first is `.table`. `parts` maps a heading to a
    result, which stays at hand as `.parts[heading]`. Each of `plots` draws on matplotlib axes.
    """

    def __init__(
        self,
        title: str,
        conclusion: str,
        tables: Mapping[str, Sequence[dict[str, Any]]],
        *,
        parts: Mapping[str, Result] | None = None,
        plots: Sequence[Callable[[Any], None]] = (),
        warnings: Sequence[str] = (),
        method: str = "",
    ) -> None:
        self.parts = dict(parts or {})
        page = Page(
            title,
            conclusion,
            [Table(*table) for table in tables.items()] or [Table("", [])],
            plots,
            list(warnings),
            method,
            {"procedure": "study", "versions": versions()},
            parts=[replace(part._page, title=heading) for heading, part in self.parts.items()],
            interrupted=any(part.interrupted for part in self.parts.values()),
        )
        super().__init__(page, {})
