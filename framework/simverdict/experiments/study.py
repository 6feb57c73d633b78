"""Several experiments told as one story."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from simverdict.experiments.experiment import versions
from simverdict.experiments.result import Result
from simverdict.presentation.page import Page, Table


class Study(Result):
    """Your own conclusion over the results of several experiments, as one result with one report.

    Args:
        title: The heading of the report.
        conclusion: What you conclude, in plain words.
        tables: By title, a list of rows, each a dict. The first table is `.table`.
        parts: By heading, a result, which stays at hand as `.parts[heading]`. None includes no results.
        plots: Functions, each of which draws on the matplotlib axes that it is given.
        warnings: Caveats of your own, a sentence each.
        method: How the study was done, in words.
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
