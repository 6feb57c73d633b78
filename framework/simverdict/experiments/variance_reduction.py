"""Variance reduction: which techniques were asked for, and the values that they make of replications."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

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
    weights = np.abs(weights) / (np.abs(weights).max() or 1)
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
        names = (
            (controls,)
            if isinstance(controls, str)
            else ()
            if isinstance(controls, bool)
            else tuple(controls or ())
        )
        for argument, value in (("sampling", sampling), ("little", little)):
            if not isinstance(value or {}, Mapping):
                raise InputError(f"{argument} must be a dict by name, not {value!r}.")
        rates, sampled = {}, {k: as_distribution(v) for k, v in (sampling or {}).items()}
        if antithetic or controls or sampling or little:
            run = Run(design, Key())
            for name in (*names, *sampled):
                one_of("stream", name, run.streams)
            resources = [name.removesuffix(".served") for name in run.gauges() if name.endswith(".served")]
            for name, rate in (little or {}).items():
                if isinstance(rate, str):
                    rate = 1 / positive(
                        f"The mean of {rate}",
                        run.streams[one_of("stream", rate, run.streams)].distribution.mean,
                    )
                rates[one_of("resource", name, resources)] = positive(f"The rate of arrivals at {name}", rate)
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
        controls = None if self.controls is None else list(self.controls) or True
        return {"antithetic": self.antithetic or None, "controls": controls} | {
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
        return np.exp(self._sums(samples, list(self.sampling))[:, 2].sum(axis=1))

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
        values = weights * y
        if not observed.all():  # a mean over some replications is a ratio, which is linearised
            mean = values[observed].sum() / weights[observed].sum()
            values = mean + np.where(observed, weights * (y - mean), 0) / (weights * observed).mean()
        plain = np.nanvar(direct) / observed.mean()
        if self.sampling:
            plain = max(float(np.nanmean(weights * direct**2)) - values.mean() ** 2, 0.0)
        streams = [name.removeprefix(SUMS) for name in samples.columns if name.startswith(SUMS)]
        controls = self._sums(samples, () if self.controls is None else self.controls or streams)[:, :2]
        runs = 1 + self.antithetic
        rows = np.column_stack([values, controls.reshape(len(y), -1)])[: len(y) // runs * runs]
        rows = rows.reshape(-1, runs, rows.shape[1]).mean(axis=1)
        values = controlled(rows[:, 0], rows[:, 1:])
        return Reduced(values, variance_ratio(plain, runs * values.var()))

    def sentence(self, gain: float) -> str:
        if not self:
            return ""
        names = " and ".join(self.names)
        if gain < NO_GAIN:
            return f" There was no gain from {names} (a variance ratio of {gain:.2g})."
        return (
            f" With {names} the variance is {figure(gain, gain) if gain < np.inf else 'infinitely many'} "
            "times smaller."
        )

    def doubts(self, samples: Samples, output: str) -> list[str]:
        found: list[str] = []
        if self.sampling and (
            size := effective_size(np.nan_to_num(self.weights(samples) * samples.column(output)))
        ) < min(LEAST_EFFECTIVE, len(samples) / 3):
            found.append(
                Grave(
                    f"The weights have degenerated: for {output}, {len(samples):,} replications are worth "
                    f"{size:.1f}, so the interval cannot be trusted. Sample closer to the model's "
                    "distributions, or shorten the run."
                )
            )
        if self.indirect(output):
            gap = (self.column(samples, output) - samples.column(output)) * self.weights(samples)
            if len(gap := gap[~np.isnan(gap)]) > 1 and 0 not in mean_interval(gap, 0.999):
                found.append(little_fails(output))
        return found


def little_fails(output: str) -> str:
    return Grave(
        f"Little's law does not give the {output} that was measured, so the estimate is biased. It needs "
        "the right rate, a steady state, and nobody giving up."
    )
