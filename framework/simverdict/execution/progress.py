"""A progress bar on standard error, which appears only once the work has taken a while."""

import sys
import time
from collections.abc import Callable
from functools import cache
from typing import Any

from simverdict import kernel

QUIET_SECONDS, LONG_SECONDS = 0.7, 5.0


@cache
def _mention_the_compiled_kernel() -> None:
    """Once in a process."""
    mend = (
        "Unset SIMVERDICT_PURE" if kernel.FORCED_PURE else "Install a C compiler, and then simverdict again,"
    )
    print(
        f"Note: the kernel is running in pure Python. {mend} to run models several times as fast.",
        file=sys.stderr,
    )


def _note_slow_work(began: float) -> None:
    if not kernel.COMPILED and time.perf_counter() - began > LONG_SECONDS:
        _mention_the_compiled_kernel()


def wanted(progress: bool | None) -> bool:
    """By default, only for somebody who is watching."""
    if progress is None:
        return sys.stderr.isatty() or "ipykernel" in sys.modules
    return progress


def console() -> Any:
    from rich.console import Console

    return Console(stderr=True, force_terminal=True, force_jupyter=False, markup=False, emoji=False)


class Progress:
    def __init__(self, progress: bool | None, what: str = "replications") -> None:
        self.done = self.total = 0
        self._what = what
        self._bar = self._task = None
        self._began = time.perf_counter()
        self._due = self._began + QUIET_SECONDS if wanted(progress) else float("inf")

    def advance(self, count: int) -> None:
        self.done += count
        _note_slow_work(self._began)
        if (now := time.perf_counter()) < self._due:
            return
        self._due = now + 0.1
        bar: Any = self._bar or self._open()
        total = max(self.total, self.done) if self.total else None
        bar.update(self._task, completed=self.done, total=total, refresh=True)

    def _open(self) -> Any:
        from rich import progress

        columns = progress.BarColumn(), progress.MofNCompleteColumn(), self._what
        bar: Any = progress.Progress(
            *columns, progress.TimeRemainingColumn(), console=console(), transient=True, auto_refresh=False
        )
        self._bar, self._task = bar, bar.add_task("", total=None)
        bar.start()
        return bar

    def close(self) -> None:
        bar: Any = self._bar
        if bar:
            bar.stop()
        self._bar = None


class Board:
    """A few lines on standard error that are redrawn in place, such as a race's standings."""

    def __init__(self, progress: bool | None) -> None:
        self._live: Any = None
        self._began = time.perf_counter()
        self._due = self._began + QUIET_SECONDS if wanted(progress) else float("inf")

    def show(self, text: Callable[[], str]) -> None:
        _note_slow_work(self._began)
        if time.perf_counter() < self._due:
            return
        from rich.live import Live
        from rich.text import Text

        if self._live is None:
            self._live = Live(console=console(), transient=True, auto_refresh=False)
            self._live.start()
        self._live.update(Text(text()), refresh=True)
        self._due = time.perf_counter() + 0.5

    def close(self) -> None:
        if self._live:
            self._live.stop()
