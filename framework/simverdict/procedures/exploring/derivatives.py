"""Four ways to get derivatives. Each gives one value a replication, whose mean is the estimate."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from simverdict.errors import Error, InputError, listing
from simverdict.execution.samples import Samples
from simverdict.experiments.estimation import complete
from simverdict.experiments.experiment import Experiment
from simverdict.modeling.model import Design
from simverdict.modeling.run import Run
from simverdict.probes.sensitivity import SENSED, Oscillating, Pathwise, Reweighted
from simverdict.procedures.exploring.applicability import Influence, NotApplicableError, is_whole, scale
from simverdict.randomness.perturbation import Distributions
from simverdict.randomness.streams import Key
from simverdict.stats.estimate import Array
from simverdict.stats.intervals import mean_interval

STEP, TINY = 0.02, 1e-3  # shares of a parameter's value


@dataclass
class Question:
    """The derivatives of `output` in `names` at `design`, from `n` replications."""

    lab: Experiment
    design: Design
    output: str
    names: Sequence[str]
    n: int
    step: float = STEP
    purpose: str = "estimation"
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    checked: bool = False  # whether the parameters are already known to act only through streams

    def __post_init__(self) -> None:
        self.influence = Influence(self.lab, self.design, min(max(self.n // 20, 6), 100))

    def sense(self, probe: Callable[..., object]) -> Samples:
        job = self.lab.job(self.design, self.purpose, probe)  # type: ignore[arg-type]
        (samples,) = self.lab.run([(job, range(self.n))], [self.output])
        complete(samples, self.output, self.design)
        return samples

    def require_inside_streams(self) -> None:
        if not self.checked:
            self.influence.require_inside_streams(self.names, self.output)


@dataclass
class Slopes:
    """`samples` are of the design itself; `first` and `second` have a column for each parameter."""

    samples: Samples
    first: Array
    second: Array | None = None
    warnings: list[str] = field(default_factory=list)


def _clear(x: Array) -> bool:
    """Whether the mean is far from 0, at a level that seldom raises a false alarm."""
    return 0 not in mean_interval(x, 0.999)


def _error(x: Array) -> float:
    return float(x.std(ddof=1) / np.sqrt(len(x)))


def neighbours(q: Question) -> tuple[Samples, list[tuple[Samples, Samples, float, float]]]:
    """The design's samples; and for each parameter those a step below and above, with those steps."""
    designs, steps = [q.design], []
    for name in q.names:
        value, (low, high) = q.design.parameters[name], q.bounds.get(name, (-np.inf, np.inf))
        step = 1 if is_whole(q.design, name) else q.step * scale(q.design, name)
        ends = [_within_reach(q.design, name, min(max(value + side, low), high)) for side in (-step, step)]
        designs += ends
        steps.append((value - ends[0].parameters[name], ends[1].parameters[name] - value))
        if not sum(steps[-1]):
            raise InputError(f"The model refuses {name} both a step below and a step above {value}.")
    own, *others = q.lab.run_all((q.lab.job(design, q.purpose) for design in designs), range(q.n), [q.output])
    return own, [(others[2 * i], others[2 * i + 1], *step) for i, step in enumerate(steps)]


def _within_reach(design: Design, name: str, value: float) -> Design:
    """The design with that value, or unchanged if the model refuses it; the difference is then one-sided."""
    moved = design(**{name: value})
    try:
        if not design.model.black_box:
            Run(moved, Key())
    except Error:
        return design
    return moved


def by_difference(q: Question) -> Slopes:
    """Central differences under common random numbers."""
    own, around = neighbours(q)
    centre = complete(own, q.output, q.design)
    found = Slopes(own, np.empty((q.n, len(q.names))), second := np.full((q.n, len(q.names)), np.nan))
    for i, (name, (lower, higher, down, up)) in enumerate(zip(q.names, around, strict=True)):
        below, above = (complete(s, q.output, f"A step in {name} from {q.design}") for s in (lower, higher))
        found.first[:, i] = first = (above - below) / (down + up)
        if down and up:
            second[:, i] = ((above - centre) / up - (centre - below) / down) * 2 / (down + up)
        if is_whole(q.design, name):
            value = q.design.parameters[name]
            found.warnings.append(
                f"{name} is an integer, so its slope is the average change from {value - down} to "
                f"{value + up}."
            )
        elif np.count_nonzero(first) < min(10, q.n / 2) and centre.std():
            found.warnings.append(
                f"A step in {name} changed {q.output} in only {np.count_nonzero(first)} of {q.n:,} "
                "replications. It has no effect or a rare one; to be sure, raise step or n."
            )
        elif down and up and _clear(second[:, i]) and _bias(first, second[:, i], up) > _error(first):
            found.warnings.append(
                f"{q.output} bends sharply in {name}, which biases its slope. Use a smaller step."
            )
    return found


def _bias(first: Array, second: Array, step: float) -> float:
    """A central difference's bias where the response steepens as a queue's does; 0 if under 0.5%."""
    share = min((step * second.mean() / (2 * first.mean() or np.inf)) ** 2, 1.0)
    return float(abs(first.mean()) * share) if share > 0.005 else 0.0


def reweigh(q: Question, alternatives: Sequence[Distributions]) -> tuple[Samples, Array, Array]:
    """The output under each alternative, as values [replication, memory, alternative]; and the share of
    the replications that each one's weights are worth."""
    samples = q.sense(Reweighted(q.output, [{}, *alternatives], q.influence.nominal))
    totals, weights, ratios, squares = np.moveaxis(samples.columns[SENSED], 1, 0)
    with np.errstate(all="ignore"):  # far away, every ratio may be 0
        means = totals.sum(axis=0) / weights.sum(axis=0)
        values = means + (totals - means * weights) / weights.mean(axis=0)
        worth = ratios.sum(axis=0)[0] ** 2 / squares.sum(axis=0)[0] / ratios.sum(axis=0)[0, 0]
    return samples, values, np.nan_to_num(worth)


def score_alternatives(q: Question) -> tuple[list[Distributions], Array]:
    """Each parameter a little lower and a little higher, and by how much; if the score applies."""
    q.influence.require_smooth(q.names)
    nudges = [q.influence.nudge(name, TINY) for name in q.names]
    for name, (lower, higher, _) in zip(q.names, nudges, strict=True):
        q.influence.require_same_support(name, lower)
        q.influence.require_same_support(name, higher)
    q.require_inside_streams()
    return [side for nudge in nudges for side in nudge[:2]], np.array([nudge[2] / 2 for nudge in nudges])


def score_slopes(q: Question, samples: Samples, values: Array, steps: Array) -> Slopes:
    """Differences of the reweighted output. As the step shrinks they are equations 11 and 12, centred."""
    centre, below, above = values[..., :1], values[..., 1::2], values[..., 2::2]
    first = (above - below) / (2 * steps)
    found = Slopes(samples, first[:, 0], ((above - 2 * centre + below) / steps**2)[:, 0])
    if forgetful := [name for i, name in enumerate(q.names) if _clear(first[:, -1, i] - first[:, 0, i])]:
        found.warnings.append(
            f"The effect of {listing(forgetful)} outlasts two warm-ups, which is as far as the score looks "
            "back, so the slope is biased. Give a longer warm-up."
        )
    return found


def by_score(q: Question) -> Slopes:
    alternatives, steps = score_alternatives(q)
    return score_slopes(q, *reweigh(q, alternatives)[:2], steps)


def by_ipa(q: Question) -> Slopes:
    """The derivative along each path, plus what that misses, measured by differences on a fifth of them."""
    q.influence.require_smooth(q.names)
    samples = q.sense(Pathwise(q.output, q.names, [q.influence.nudge(name, TINY) for name in q.names]))
    found = Slopes(samples, samples.columns[SENSED].copy())
    checked = min(q.n, max(q.n // 5, 30))
    differences = by_difference(
        Question(q.lab, q.design, q.output, q.names, checked, q.step, q.purpose, q.bounds)
    )
    missed = differences.first - found.first[:checked]
    for name, along, gap in zip(q.names, found.first.T, missed.T, strict=True):
        if _clear(gap) and abs(gap.mean()) > 0.02 * abs(along.mean()):
            found.warnings.append(
                f"IPA alone is wrong for {name}: events change order, or the model jumps. Its "
                f"{along.mean():.3g} was corrected by {gap.mean():+.3g} from differences, which are the "
                "better method here."
            )
    found.first += missed.mean(axis=0)
    found.first[:checked] += (missed - missed.mean(axis=0)) * q.n / checked  # the correction's own error
    return found


def by_frequency(q: Question) -> Slopes:
    """Harmonic analysis: two runs a replication, however many parameters."""
    q.influence.require_smooth(q.names)
    if not q.lab.window.length:
        raise NotApplicableError(f"{q.design.model.name} has no length in which to oscillate")
    nudges = [q.influence.nudge(name, q.step) for name in q.names]
    for name, (lower, _, _) in zip(q.names, nudges, strict=True):
        if any(distribution.discrete for distribution in lower.values()):
            raise NotApplicableError(f"{name} acts on a discrete distribution")
    q.require_inside_streams()
    samples = q.sense(Oscillating(q.output, nudges))
    gains, lags = np.moveaxis(samples.columns[SENSED], 1, 0)
    found = Slopes(samples, gains)
    pairs = zip(q.names, gains.T, lags.T, strict=True)
    if slow := [
        k for k, gain, lag in pairs if _clear(lag) and lag.mean() ** 2 > abs(gain.mean()) * _error(gain) / 2
    ]:
        found.warnings.append(
            f"{q.output} lags behind the oscillation of {listing(slow)}, so the slope is understated and "
            "good only for screening. Give a longer length."
        )
    return found


METHODS = {"score": by_score, "ipa": by_ipa, "difference": by_difference, "frequency": by_frequency}


def slopes(q: Question, method: str) -> Slopes:
    try:
        return METHODS[method](q)
    except NotApplicableError as reason:
        raise InputError(f"The method {method!r} would be wrong here: {reason}. Use 'difference'.") from None


def best_method(q: Question, order: int = 1) -> str:
    """Differences, unless the score applies and a pilot shows that it gets as much from half the runs."""
    pilot = Question(q.lab, q.design, q.output, q.names, min(max(q.n // 5, 20), 200), q.step, "pilot")
    pilot.influence = q.influence
    try:
        score = by_score(pilot)
    except NotApplicableError:
        return "difference"
    q.checked, difference = True, by_difference(pilot)
    ours, theirs = ((s.first if order == 1 else s.second) for s in (score, difference))
    assert ours is not None and theirs is not None
    acts = np.abs(ours).max(axis=0) > 1e-6 * np.abs(ours).max()
    rarely_moved = (np.count_nonzero(difference.first, axis=0) < pilot.n / 4)[acts].any()
    cheaper = (2 * ours.var(axis=0) < (1 + 2 * len(q.names)) * theirs.var(axis=0))[acts].all()
    return "score" if acts.any() and (rarely_moved or cheaper) and not score.warnings else "difference"
