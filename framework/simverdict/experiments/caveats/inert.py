"""Parameters that were varied and changed nothing, as a default does that the model overrides."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from simverdict.errors import listing
from simverdict.experiments.run_signs import Evidence, parameter_key
from simverdict.modeling.model import Design

LEAST_RUNS = 5  # that were alike, before it is more than chance


def caveats(evidence: Evidence) -> list[str]:
    if not (names := _inert(evidence)):
        return []
    return [
        f"Varying {listing(names, 5)} changed no output in any run, so nothing here tells those values "
        "apart. Check that the model uses the value, and does not replace it with one of its own. If it "
        "does use it, it matters only in events that these runs did not have."
    ]


def _inert(evidence: Evidence) -> list[str]:
    designs = evidence.designs
    if len({design.model for design in designs}) != 1:
        return []
    keys = [{name: parameter_key(value) for name, value in d.parameters.items()} for d in designs]
    varied = [name for name in keys[0] if any(_differ(name, designs[0], design) for design in designs)]
    if _are_alike(evidence, pairwise(designs)):
        return varied

    def differing_only_in(name: str) -> Iterable[tuple[Design, Design]]:
        groups = defaultdict(list)
        for design, key in zip(designs, keys, strict=True):
            groups[tuple(key[other] for other in varied if other != name)].append(design)
        return (pair for group in groups.values() for pair in pairwise(group) if _differ(name, *pair))

    return [name for name in varied if _are_alike(evidence, differing_only_in(name))]


def _differ(name: str, a: Design, b: Design) -> bool:
    """Two lists of the same numbers do not."""
    ours, theirs = a.parameters[name], b.parameters[name]
    return ours is not theirs and repr(ours) != repr(theirs)


def _are_alike(evidence: Evidence, pairs: Iterable[Sequence[Design]]) -> bool:
    alike = 0
    for pair in pairs:
        if (runs := evidence.runs_alike(*pair)) is None:
            return False
        alike += runs
    return alike >= LEAST_RUNS
