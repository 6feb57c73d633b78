"""What every procedure does alike: check options, fix the window, run replications, keep the record."""

import platform
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property
from importlib.metadata import version
from typing import Any, Self

from simverdict.errors import one_of
from simverdict.execution.jobs import Job, Piece, Probe
from simverdict.execution.runner import Runner
from simverdict.execution.samples import Samples
from simverdict.modeling.model import Design
from simverdict.modeling.run import Window, replication
from simverdict.presentation.page import Chart, Page, Table
from simverdict.procedures.options import settings
from simverdict.procedures.windows import shared_window
from simverdict.procedures.wording import percent, with_unit
from simverdict.version import __version__


@cache
def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("simpy", "numpy", "scipy")}
    return {"simverdict": __version__, "python": platform.python_version(), **libraries}


class Experiment:
    """One call of a procedure. `arguments` are its own, as they go on record."""

    def __init__(
        self,
        procedure: str,
        designs: Design | Mapping[str, Design],
        options: Mapping[str, Any],
        /,
        **arguments: Any,
    ) -> None:
        self.procedure, self.arguments = procedure, arguments
        self.designs = {str(designs): designs} if isinstance(designs, Design) else designs
        self.settings = settings(options, arguments)
        self.seed, self.confidence = self.settings.seed, self.settings.confidence
        self.level = percent(self.confidence)
        self.runner = Runner(self.settings.workers, self.settings.progress)
        self.units: dict[str, str] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.runner.close()

    @cached_property
    def window(self) -> Window:
        named = (self.arguments.get(name) for name in ("output", "minimize", "maximize"))
        outputs = [output for output in named if isinstance(output, str)]
        return shared_window(self.designs.values(), self.settings, self.runner, outputs)

    def job(self, design: Design, purpose: str = "estimation", probe: Probe = replication) -> Job:
        return Job(design, self.window, self.seed, purpose, probe)

    def run(self, pieces: Iterable[tuple[Job, range]], needs: Sequence[str] = ()) -> list[Samples]:
        """The samples of each piece. A misspelt output in `needs` stops the work after its first chunk."""

        def check(samples: Samples) -> None:
            self.units |= samples.units
            for output in needs:
                one_of("output", output, samples.outputs)

        found = self.runner.run([Piece(*piece) for piece in pieces], first=check)
        for samples in found:
            self.units |= samples.units
        return found

    def run_all(self, jobs: Iterable[Job], replications: range, needs: Sequence[str] = ()) -> list[Samples]:
        """The same replications of each job."""
        return self.run(((job, replications) for job in jobs), needs)

    def unit(self, output: str) -> str:
        return self.units.get(output, "")

    def axis(self, output: str) -> str:
        return with_unit(output, self.unit(output))

    @property
    def time_unit(self) -> str:
        return next(iter(self.designs.values())).model.time_unit

    def page(
        self,
        title: str,
        conclusion: str,
        tables: Sequence[Table],
        charts: Sequence[Chart],
        warnings: Iterable[str],
        method: str,
    ) -> Page:
        """The page of a result, with the record of how it came about."""
        self.runner.close()
        warnings = list(dict.fromkeys([*warnings, *self.runner.warnings]))
        if warnings:
            conclusion += f" Mind the {'caveat' if len(warnings) == 1 else f'{len(warnings)} caveats'} below."
        designs = self.designs.items()
        chosen = {**self.arguments, "seed": self.seed, "confidence": self.confidence}
        record = {
            "procedure": self.procedure,
            "designs": {name: {"model": d.model.name, "parameters": d.parameters} for name, d in designs},
            "settings": chosen | self.window._asdict() | {"time_unit": self.time_unit or None},
            "versions": versions(),
        }
        given = [f"{k}={v!r}" for k, v in (chosen | self.settings.window).items() if v is not None]
        subject = dict(designs) if len(designs) > 1 else next(iter(self.designs.values()))
        command = f"sv.{self.procedure}({subject!r}, {', '.join(given)})"
        return Page(title, conclusion, tables, charts, warnings, method, record, command)
