"""What every method is given, and what it gives back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from simverdict.execution.jobs import Probe
from simverdict.execution.samples import Samples
from simverdict.experiments.estimation import complete
from simverdict.experiments.experiment import Experiment
from simverdict.modeling.model import Design
from simverdict.probes.sensitivity import UNFORESEEN
from simverdict.procedures.exploring.applicability import Influence
from simverdict.procedures.exploring.derivatives.diagnostics import Diagnostic
from simverdict.randomness.perturbation import Nudge
from simverdict.stats.estimate import Array

STEP = 0.02  # of a parameter's value, for a difference or an oscillation
INFINITESIMAL = 1e-3  # of a parameter's value, for the derivative of a distribution


@dataclass
class Task:
    """The derivatives of `output` in the parameters `names` at `design`, from `n` replications."""

    lab: Experiment
    design: Design
    output: str
    names: Sequence[str]
    n: int
    step: float = STEP
    purpose: str = "estimation"
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    inside_streams: bool = False  # whether the parameters are already known to act only through streams

    def __post_init__(self) -> None:
        pilots = min(max(self.n // 20, 6), 100)
        self.influence = Influence(self.lab, self.design, pilots, self.bounds)

    def pilot(self) -> "Task":
        """A small one on other random numbers, which shares what is learnt of the parameters."""
        n = min(max(self.n // 5, 20), 200)
        pilot = Task(self.lab, self.design, self.output, self.names, n, self.step, "pilot", self.bounds)
        pilot.influence = self.influence
        return pilot

    def nudges(self, share: float) -> list[Nudge]:
        return [self.influence.nudge(name, share) for name in self.names]

    def sense(self, probe: Probe) -> Samples:
        job = self.lab.job(self.design, self.purpose, probe)
        (samples,) = self.lab.run([(job, range(self.n))], [self.output])
        complete(samples, self.output, self.design)
        unusual = samples.replications[samples.column(UNFORESEEN) > 0].astype(int).tolist()
        self.influence.require_foreseen(self.names, self.purpose, unusual)
        return samples

    def require_smooth(self) -> None:
        self.influence.require_smooth(self.names)

    def require_inside_streams(self) -> None:
        if not self.inside_streams:
            self.influence.require_inside_streams(self.names, self.output)


@dataclass(frozen=True)
class Slopes:
    """`samples` are of the design itself; `first` and `second` have a column for each parameter.

    They are `weighted` if by a score. `biases` are what the step may have added, by parameter.
    """

    samples: Samples
    first: Array
    second: Array | None = None
    diagnostics: Sequence[Diagnostic] = ()
    weighted: bool = False
    biases: Mapping[str, float] = field(default_factory=dict)

    def of_order(self, order: int) -> Array:
        values = self.first if order == 1 else self.second
        assert values is not None, "only the score and differences give second derivatives"
        return values
