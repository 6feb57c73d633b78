"""Variance reduction: which techniques were asked for, and the values that they make of replications."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simverdict.errors import InputError, one_of, positive
from simverdict.execution.jobs import Probe
from simverdict.execution.samples import Samples
from simverdict.experiments.caveats import Grave
from simverdict.modeling.model import Design
from simverdict.modeling.run import Run, replication
from simverdict.probes.stream_sums import SUMS, Summed
from simverdict.randomness.distribution import Distribution, as_distribution
from simverdict.randomness.streams import Key
from simverdict.stats.controls import controlled, variance_ratio
from simverdict.stats.estimate import Array, figure
from simverdict.stats.intervals import mean_interval

Controls = bool | Sequence[str]
NO_GAIN, LEAST_EFFECTIVE = 1.1, 30


class Reduced(NamedTuple):
    """Independent values whose mean is the estimate; and how many times less variance that has."""

    values: Array
    gain: float


def effective_size(weights: Array) -> float:
    weights = np.abs(weights) / (np.abs(weights).max(initial=0) or 1)
    return float(weights.sum() ** 2 / (weights @ weights or 1))


@dataclass(frozen=True)
class Reduction:
    """`little` maps a resource to the known rate at which customers come to it."""

    antithetic: bool
    controls: tuple[str, ...] | None  # empty for every stream
    sampling: Mapping[str, Distribution]
    little: Mapping[str, float]

    @classmethod
    def checked(
        cls,
        design: Design,
        antithetic: bool = False,
        controls: Controls = False,
        sampling: Mapping[str, Any] | None = None,
        little: Mapping[str, float | str] | None = None,
    ) -> "Reduction":
        names = _named_streams(controls)
        for argument, value in (("sampling", sampling), ("little", little)):
            if not isinstance(value or {}, Mapping):
                raise InputError(f"{argument} must be a dict by name, not {value!r}.")
        sampled = {name: as_distribution(value) for name, value in (sampling or {}).items()}
        rates = {}
        if design.model._is_script and (antithetic or controls or sampling):
            raise InputError(
                f"{design.model.name} is a script, whose draws have no known distribution, so antithetic, "
                "controls and sampling cannot apply. Leave those out, or convert it to a model with "
                "streams."
            )
        if antithetic or controls or sampling or little:
            run = Run(design, Key())
            for name in (*names, *sampled):
                one_of("stream", name, run.streams)
            rates = _arrival_rates(run, little or {})
        return cls(bool(antithetic), names if controls else None, sampled, rates)

    @property
    def names(self) -> list[str]:
        used = {
            "antithetic pairs": self.antithetic,
            "control variates": self.controls is not None,
            "importance sampling": self.sampling,
            "Little's law": self.little,
        }
        return [name for name, on in used.items() if on]

    def __bool__(self) -> bool:
        return bool(self.names)

    @property
    def arguments(self) -> dict[str, Any]:
        controls = None if self.controls is None else (list(self.controls) or True)
        return {
            "antithetic": self.antithetic or None,
            "controls": controls,
            "sampling": dict(self.sampling) or None,
            "little": dict(self.little) or None,
        }

    @property
    def probe(self) -> Probe:
        inside = self.antithetic or self.controls is not None or self.sampling
        return Summed(self.antithetic, self.sampling) if inside else replication

    def check_n(self, n: int) -> None:
        if self.antithetic and (n % 2 or n < 4):
            raise InputError(
                f"Antithetic replications come in pairs, so n must be even and at least 4, not {n}."
            )

    def indirect(self, output: str) -> tuple[str, float] | None:
        """The output that gives this one by Little's law, and the factor."""
        name, _, last = output.rpartition(".")
        if name not in self.little or last not in ("queue_length", "wait"):
            return None
        rate = self.little[name]
        return (f"{name}.wait", rate) if last == "queue_length" else (f"{name}.queue_length", 1 / rate)

    def _sums(self, samples: Samples, names: Sequence[str]) -> Array:
        """By replication, kind of sum and stream."""
        columns = [samples.columns[SUMS + name] for name in names]
        return np.stack(columns, axis=2) if columns else np.zeros((len(samples), 3, 0))

    def weights(self, samples: Samples) -> Array:
        log_ratios = self._sums(samples, list(self.sampling))[:, 2]
        return np.exp(log_ratios.sum(axis=1))

    def column(self, samples: Samples, output: str) -> Array:
        """The output in each replication: by Little's law where that was asked for."""
        source, factor = self.indirect(output) or (output, 1.0)
        return factor * samples.column(source)

    def reduce(self, samples: Samples, y: Array, direct: Array) -> Reduced:
        """`y` is a function of each replication, and `direct` is what it would be without Little's law."""
        observed = ~np.isnan(y)
        if not self:
            return Reduced(y[observed], 1.0)
        weights = self.weights(samples)
        if observed.sum() < 2 or not (weights * observed).any():
            return Reduced(np.empty(0), 1.0)
        values = _weighted(y, weights, observed)
        if self.sampling:
            second_moment = float(np.nanmean(weights * direct**2))
            plain_variance = max(second_moment - values.mean() ** 2, 0.0)
        else:
            plain_variance = np.nanvar(direct) / observed.mean()
        runs = 2 if self.antithetic else 1
        rows = _group_means(np.column_stack([values, self._control_variates(samples)]), runs)
        reduced = controlled(rows[:, 0], rows[:, 1:])
        return Reduced(reduced, variance_ratio(plain_variance, runs * reduced.var()))

    def _control_variates(self, samples: Samples) -> Array:
        """A row for each replication, with the two sums of mean 0 of each controlling stream."""
        if self.controls is None:
            return np.zeros((len(samples), 0))
        every_stream = [name.removeprefix(SUMS) for name in samples.columns if name.startswith(SUMS)]
        sums = self._sums(samples, self.controls or every_stream)
        return sums[:, :2].reshape(len(samples), -1)

    def sentence(self, gain: float) -> str:
        if not self:
            return ""
        names = " and ".join(self.names)
        if gain < NO_GAIN:
            return f" There was no gain from {names} (a variance ratio of {gain:.2g})."
        times = figure(gain, gain) if gain < np.inf else "infinitely many"
        return f" With {names} the variance is {times} times smaller."

    def doubts(self, samples: Samples, output: str) -> list[str]:
        found: list[str] = []
        if self.sampling:
            weighted = self.weights(samples) * samples.column(output)
            size = effective_size(np.nan_to_num(weighted))
            if size < min(LEAST_EFFECTIVE, len(samples) / 3):
                found.append(_degenerate(output, len(samples), size))
        if self.indirect(output) and self._contradicts_little(samples, output):
            found.append(little_fails(output))
        return found

    def _contradicts_little(self, samples: Samples, output: str) -> bool:
        gaps = (self.column(samples, output) - samples.column(output)) * self.weights(samples)
        gaps = gaps[~np.isnan(gaps)]
        return len(gaps) > 1 and 0 not in mean_interval(gaps, 0.999)


def _named_streams(controls: Controls) -> tuple[str, ...]:
    if isinstance(controls, str):
        return (controls,)
    if isinstance(controls, bool):
        return ()
    return tuple(controls or ())


def _arrival_rates(run: Run, little: Mapping[str, float | str]) -> dict[str, float]:
    """By resource. Each is given as a number, or as the name of the stream of the gaps."""
    resources = [name.removesuffix(".served") for name in run.gauges() if name.endswith(".served")]
    rates = {}
    for name, rate in little.items():
        if isinstance(rate, str):
            gaps = run.streams[one_of("stream", rate, run.streams)]
            rate = 1 / positive(f"The mean of {rate}", gaps.distribution.mean)
        rate = positive(f"The rate of arrivals at {name}", rate)
        rates[one_of("resource", name, resources)] = rate
    return rates


def _weighted(y: Array, weights: Array, observed: NDArray[np.bool_]) -> Array:
    """A value for every replication. A mean over only some of them is a ratio, which is linearised."""
    values = weights * y
    if observed.all():
        return values
    mean = values[observed].sum() / weights[observed].sum()
    deviations = np.where(observed, weights * (y - mean), 0)
    return mean + deviations / (weights * observed).mean()


def _group_means(rows: Array, size: int) -> Array:
    """Of each `size` consecutive rows; a remainder is dropped."""
    complete = rows[: len(rows) // size * size]
    return complete.reshape(-1, size, rows.shape[1]).mean(axis=1)


def _degenerate(output: str, replications: int, effective: float) -> str:
    return Grave(
        f"The weights have degenerated: for {output}, {replications:,} replications are worth "
        f"{effective:.1f}, so the interval cannot be trusted. Sample closer to the model's "
        "distributions, or shorten the run."
    )


def little_fails(output: str) -> str:
    return Grave(
        f"Little's law does not give the {output} that was measured, so the estimate is biased. It needs "
        "the right rate, a steady state, and nobody giving up."
    )
