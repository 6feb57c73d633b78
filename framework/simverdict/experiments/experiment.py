"""What every procedure does alike: check options, fix the window, run replications, keep the record."""

import io
import math
import platform
import textwrap
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import redirect_stdout
from functools import cache, cached_property
from importlib.metadata import version
from typing import Any, Self

from simverdict import kernel
from simverdict.errors import listing, unknown
from simverdict.execution.checking.generators import GlobalGenerators
from simverdict.execution.checking.outside import Snapshot
from simverdict.execution.checking.repeats import Fault, Finding
from simverdict.execution.checking.threads import used_by
from simverdict.execution.jobs import Job, Piece, Probe
from simverdict.execution.runner import Runner
from simverdict.execution.samples import Samples
from simverdict.experiments import caveats, run_signs
from simverdict.experiments.caveats import (
    Grave,
    averaging,
    estimates,
    inert,
    reproducibility,
    runs,
    tables as marking,
)
from simverdict.experiments.checklist import checklist
from simverdict.experiments.checklist.conduct import Conduct
from simverdict.experiments.checklist.facts import Facts
from simverdict.experiments.interruption import Interrupted, so_far
from simverdict.experiments.options import settings
from simverdict.experiments.rerun import current_call
from simverdict.experiments.windows import shared_window
from simverdict.experiments.wording import percent, with_unit
from simverdict.modeling.model import Design, Model
from simverdict.modeling.run import Window, replication
from simverdict.presentation.page import Chart, Page, Table
from simverdict.probes.opening import opening
from simverdict.stats.estimate import Array, figure
from simverdict.version import __version__

PATIENT_REPLICATIONS, PATIENT_SECONDS = 50, 5
LONGEST_VALUE = 80  # characters, of a parameter in a sentence


@cache
def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("simpy", "numpy", "scipy")}
    return {
        "simverdict": __version__,
        "python": platform.python_version(),
        "kernel": kernel.NAME,
        **libraries,
    }


class _NeededOutputs:
    """Raises for a needed output that does not turn up.

    Not at once, because some outputs appear only in some replications.
    """

    def __init__(self, needs: Sequence[str], model: Model) -> None:
        self._needs, self._model = needs, model
        self._seen: dict[str, None] = {}
        self._replications = 0
        self._began = time.monotonic()

    def watch(self, samples: Samples) -> None:
        if all(output in self._seen for output in self._needs):
            return
        self._seen.update(dict.fromkeys(samples.outputs))
        self._replications += len(samples)
        waited = time.monotonic() - self._began
        if self._replications >= PATIENT_REPLICATIONS or waited > PATIENT_SECONDS:
            self.check()

    def check(self) -> None:
        for output in self._needs:
            if not isinstance(output, str) or output not in self._seen:
                raise unknown("output", output, self._seen, self._model._why_no_output(output))


def _with_caveats(conclusion: str, warnings: Sequence[str]) -> str:
    if not warnings:
        return conclusion
    if any(isinstance(warning, Grave) for warning in warnings):
        conclusion = f"This cannot be trusted. It would have read: {conclusion}"
    caveats = "caveat" if len(warnings) == 1 else f"{len(warnings)} caveats"
    return f"{conclusion} Mind the {caveats} below."


def _averaging(samples: Mapping[str, Samples], outputs: Sequence[str]) -> str:
    """Says what was averaged, where that matters."""
    pooled = [
        f"{figure(mean, mean / 10)}{f' for {label}' if len(samples) > 1 else ''}"
        for label, _, mean in run_signs.pooled_means(samples, outputs[:1])
    ]
    if not pooled:
        return ""
    return (
        " Each run counts once, however many observations it had; over all observations, as replicate and "
        f'compare give with per="observation", the mean {outputs[0]} is {listing(pooled, 3)}.'
    )


def _held(designs: Sequence[Design]) -> str:
    """Names the values that all the designs share, where those are not the defaults."""
    first, *others = designs

    def is_shared(name: str, value: Any) -> bool:
        theirs = (other.parameters.get(name) for other in others)
        return all(x is value or repr(x) == repr(value) for x in theirs)

    shared = [
        f"{name}={textwrap.shorten(repr(value), LONGEST_VALUE, placeholder='…')}"
        for name, value in first._chosen().items()
        if repr(value) != repr(first.model.parameters[name].default) and is_shared(name, value)
    ]
    return f"In place of the model's defaults, every design has {', '.join(shared)}." if shared else ""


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
        self.call, self.conduct = current_call(), Conduct()
        self.designs = {str(designs): designs} if isinstance(designs, Design) else designs
        self.settings = settings(options, arguments, self._first_design)
        self.seed, self.confidence = self.settings.seed, self.settings.confidence
        self.level = percent(self.confidence)
        self.runner = Runner(
            self.settings.workers, self.settings.progress, self.settings.executor, self.settings.store
        )
        self.known: Callable[[], Mapping[str, Array]] = self._finished  # what Ctrl-C shows
        self.outputs: list[str] = []  # those asked about, if the arguments do not tell
        self.units: dict[str, str] = {}
        self.evidence = run_signs.Evidence()
        self.needs_length = False  # whether a script's own is to be found, if none is given
        self.at_stake: Mapping[str, Design] | None = None  # by label; if None, every design that was run
        self._findings: list[Finding] = []
        self._generators: GlobalGenerators | None = None  # watched over runs that are kept alive

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        try:
            if kind is None:
                self._findings += self.runner.check()
        except KeyboardInterrupt:
            kind = KeyboardInterrupt
        finally:
            self._close()
        if kind is KeyboardInterrupt:
            raise Interrupted(so_far(self._interrupted_page(), self.known(), self.confidence)) from None

    def _close(self) -> None:
        self.conduct.look_at(self.runner)
        self.runner.close()

    def settle(self, **amount: int) -> None:
        """Put on record how much work was done, where the call did not fix that."""
        self.arguments |= amount
        self.call.settled |= amount

    def _interrupted_page(self) -> Page:
        stored = self.settings.store
        kept = "It is in the store; run again to resume." if stored else "A store would have kept it."
        conclusion = f"This is what had finished, not an answer. {kept}"
        return self.page(f"{self.procedure}, interrupted", conclusion, [], [], [], "")

    @property
    def _first_design(self) -> Design:
        return next(iter(self.designs.values()))

    def _finished(self) -> dict[str, Array]:
        requests = zip(self.runner.requests, self.runner.finished(), strict=False)
        plain = {str(job.design): samples for (job, _), samples in requests if job.probe is replication}
        return {
            f"{output} in {design}" if len(plain) > 1 else output: samples.column(output)
            for design, samples in plain.items()
            for output in self._outputs or samples.outputs
        }

    @property
    def _outputs(self) -> list[str]:
        if self.outputs:
            return self.outputs
        if isinstance(several := self.arguments.get("output"), list):
            return several
        named = (self.arguments.get(name) for name in ("output", "minimize", "maximize"))
        return [output for output in named if isinstance(output, str)]

    def in_one_run(self) -> None:
        """For a procedure that keeps runs alive in this process: say which options it cannot honour."""
        self._generators, self.conduct.is_in_one_run = GlobalGenerators(), True
        options = ("store", "executor", "time_limit")
        idle = [name for name in options if getattr(self.settings, name) is not None]
        if idle:
            text = (
                f"{self.procedure} keeps its runs alive in this process, "
                f"so {listing(idle)} had no effect on them."
            )
            self.runner.warnings[text] = None

    def try_out(self) -> None:
        """The check on behaviour, for such a procedure: on the opening of two runs, which leave no trace."""
        designs = list(self.designs.values())
        jobs = [
            Job(design, Window(), self.seed, "pilot", opening, True) for design in (designs[0], designs[-1])
        ]
        before, runner = Snapshot(job.design.model for job in jobs), Runner(workers=1, progress=False)
        with redirect_stdout(io.StringIO()):
            runner.run([Piece(job, range(index, index + 1)) for index, job in enumerate(jobs)])
        self._findings += [found for found in runner.check() if found.fault is not Fault.USES_GLOBAL]
        before.restore()

    @cached_property
    def window(self) -> Window:
        return shared_window(
            self.designs.values(), self.settings, self.runner, self._outputs, self.needs_length
        )

    def job(
        self, design: Design, purpose: str = "estimation", probe: Probe = replication, tolerant: bool = False
    ) -> Job:
        return Job(design, self.window, self.seed, purpose, probe, tolerant, self.settings.time_limit)

    def run(
        self, pieces: Iterable[tuple[Job, range]], needs: Sequence[str] = (), seconds: float = math.inf
    ) -> list[Samples]:
        """The samples of each piece. A misspelt output in `needs` stops the work soon."""
        needed = _NeededOutputs(needs, self._first_design.model)

        def watch(samples: Samples) -> None:
            self.units |= samples.units
            needed.watch(samples)

        requests = [Piece(*piece) for piece in pieces]
        found = self.runner.run(requests, watch, seconds)
        needed.check()
        for (job, _), samples in zip(requests, found, strict=True):
            self.conduct.count(job, len(samples))
            if not getattr(job.probe, "sampling", None):  # under other distributions a queue means nothing
                self.evidence.add(job.design, job.purpose, samples)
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
        return self._first_design.model.time_unit

    def _faults(self) -> list[str]:
        findings = list(self._findings)
        used = used_by(self.designs.values(), self._generators) if self._generators else []
        if used and not any(finding.fault is Fault.UNSEEDED for finding in findings):
            findings.append(Finding(Fault.USES_GLOBAL, self._first_design.model, used, []))
        return [reproducibility.caveat(finding) for finding in findings]

    def page(
        self,
        title: str,
        conclusion: str,
        tables: Sequence[Table],
        charts: Sequence[Chart],
        warnings: Iterable[str],
        method: str,
        about: Sequence[str] = (),
    ) -> Page:
        """The page of a result, with the record of how it came about, and every caveat that procedures share.

        Those come from the doubts in its tables' rows, and from the runs of the designs at stake. `about` has
        the outputs of the conclusion, if the arguments do not name them.
        """
        self._close()
        self.conduct.pause()
        samples = {label: self.evidence.of(design) for label, design in self._designs_at_stake().items()}
        paired = len(self.designs) > 1 and self.arguments.get("crn", True)
        signs = run_signs.signs_in(samples, self.confidence, paired)
        labelled = len(samples) > 1
        shared = [*inert.caveats(self.evidence), *runs.caveats(signs, labelled, self.time_unit)]
        shared += estimates.caveats(marking.doubts_in(tables))
        faults = self._faults()
        found = caveats.ranked([*faults, *warnings, *self.runner.warnings, *shared])
        if self.arguments.get("per") != "observation":
            outputs = about or self._outputs
            if not self.conduct.is_in_one_run:
                limited = self.arguments.get("subject_to") or ()
                conclusion += averaging.own_figures(self.evidence, [*outputs, *limited])
            conclusion += _averaging(samples, outputs)
        conclusion = _with_caveats(conclusion, found)
        marked = [marking.marked(table, signs) for table in tables]
        page = Page(title, conclusion, marked, charts, found, method, self._record(), self._command())
        page.rerun = self.call.rerun(self.designs, seed=self.seed, confidence=self.confidence)
        if len(self.designs) > 1 or str(self._first_design) not in title:
            page.held = _held([*self.designs.values(), *self.evidence.designs])
        if method:  # which work that was cut short does not have
            page.checklist = checklist(self._facts(method, bool(faults)))
        return page

    def _facts(self, method: str, has_faults: bool) -> Facts:
        windows, designs = self.conduct.windows, self.designs.values()
        return Facts(
            self.procedure,
            list(dict.fromkeys(design.model for design in designs)),
            self.call.given,
            self.arguments,
            self.settings,
            next(iter(windows)) if len(windows) == 1 else self.window,
            self.conduct,
            [self.conduct.of(design) for design in designs],
            method,
            has_faults,
            versions(),
        )

    def _designs_at_stake(self) -> Mapping[str, Design]:
        if self.at_stake is not None:
            return self.at_stake
        return (
            self.designs
            if len(self.designs) > 1
            else {str(design): design for design in self.evidence.designs}
        )

    @property
    def _chosen(self) -> dict[str, Any]:
        return {**self.arguments, "seed": self.seed, "confidence": self.confidence}

    def _record(self) -> dict[str, Any]:
        window = vars(self).get("window", Window())  # only if it is known: finding it may take pilot runs
        designs = {
            name: {"model": design.model.name, "parameters": design.parameters}
            for name, design in self.designs.items()
        }
        return {
            "procedure": self.procedure,
            "designs": designs,
            "settings": {**self._chosen, **window._asdict(), "time_unit": self.time_unit or None},
            "versions": versions(),
        }

    def _command(self) -> str:
        """The call in short, with its defaults and without its imports."""
        subject = dict(self.designs) if len(self.designs) > 1 else self._first_design
        keywords = self._chosen | self.settings.window
        given = ", ".join(f"{name}={value!r}" for name, value in keywords.items() if value is not None)
        return f"sv.{self.procedure}({subject!r}, {given})"
