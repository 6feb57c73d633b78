"""A replication that keeps the sums of its streams, for antithetic pairs, controls and weights."""

from dataclasses import dataclass

from simverdict.modeling.model import Design
from simverdict.modeling.run import Outcome, Run, Window
from simverdict.modeling.signs import HIDDEN
from simverdict.randomness.distribution import Distribution
from simverdict.randomness.perturbation import Distributions
from simverdict.randomness.streams import Key, Stream
from simverdict.randomness.summing import SummingStream

SUMS = f"{HIDDEN}sums "  # followed by a stream's name


@dataclass(frozen=True)
class Summed:
    """Senses each stream's sums. If `antithetic`, replication 2k + 1 is the mirror image of 2k."""

    antithetic: bool
    sampling: Distributions

    def __call__(self, design: Design, window: Window, key: Key) -> Outcome:
        pair, mirrored = divmod(key.replication, 2) if self.antithetic else (key.replication, 0)

        def source(_: Key, name: str, own: Distribution) -> Stream:
            shared = key._replace(replication=pair)
            if name in self.sampling:
                return SummingStream(shared, name, self.sampling[name], own, bool(mirrored))
            return SummingStream(shared, name, own, None, bool(mirrored))

        run = Run(design, key, source)
        outcome = run.observe(window)
        for name, stream in run.streams.items():
            assert isinstance(stream, SummingStream)
            outcome.plus(SUMS + name, stream.sums)
        return outcome
