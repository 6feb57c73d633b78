"""What every result offers."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from simverdict.errors import InputError, one_of
from simverdict.presentation import console, files, html, text
from simverdict.presentation.page import Page
from simverdict.stats.estimate import Estimate

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

console.spell_out_what_consoles_lack()


def frame(data: Any) -> DataFrame:
    import pandas

    return pandas.DataFrame(data)


@dataclass(repr=False, eq=False)
class Result:
    """An answer: a table, a sentence, caveats, and what is needed to run it again.

    `result[name]` is an `Estimate`, and iterating gives the names.
    """

    _page: Page
    _estimates: Mapping[str, Estimate]
    _KEYS: ClassVar[str] = "output"  # what the names are, for an error message
    _IN_DICT: ClassVar[tuple[str, ...]] = ()  # further attributes for to_dict

    def __getitem__(self, name: str) -> Estimate:
        return self._estimates[one_of(self._KEYS, name, self._estimates)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._estimates)

    @property
    def conclusion(self) -> str:
        """What may be concluded, in plain words."""
        return self._page.conclusion

    @property
    def warnings(self) -> list[str]:
        """Assumptions that failed, each with what to do."""
        return self._page.warnings

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C ended the work, so that this is only what was known by then."""
        return self._page.interrupted

    @property
    def table(self) -> DataFrame:
        """The main table."""
        return frame(list(self._page.for_programs[0].rows))

    def plot(self) -> Figure:
        """A matplotlib figure, which `plt.show()` shows and `savefig` saves."""
        from matplotlib import pyplot

        from simverdict.presentation.plots import draw

        first_of_each_part = [chart for part in self._page.parts for chart in part.charts[:1]]
        charts = list(self._page.charts) or first_of_each_part
        if not charts:
            raise InputError("This result has nothing to plot; print it instead.")
        figure = draw(charts, pyplot.figure())
        if "ipykernel" in sys.modules and "inline" in pyplot.get_backend():
            pyplot.close(figure)  # a notebook shows the returned figure, and would show it again
        return figure

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write a self-contained HTML report that opens with the conclusion.

        Args:
            path: The file to write.
        """
        return files.write(path, html.report_html(self._page))

    def to_dict(self) -> dict[str, Any]:
        """The result and its record, in the types of JSON."""
        more = {name: getattr(self, name) for name in self._IN_DICT}
        return files.page_dict(self._page) | files.plain({"estimates": self._estimates, **more})

    def __repr__(self) -> str:
        return f"{text.page_text(self._page)}\n\n{text.warnings_text(self._page)}".rstrip()

    def _repr_html_(self) -> str:
        return html.notebook_html(self._page)
