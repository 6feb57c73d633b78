"""Caveats: those about estimates, about runs and about reproducibility, and how they rank.

A procedure words only what is its own. `Experiment.page` adds all of these to every result.
"""

from collections.abc import Iterable


class Grave(str):
    """A caveat that voids the conclusion, which then opens by saying so."""


class Minor(str):
    """A remark on efficiency or on options, which casts no doubt on a number and so comes last."""


def ranked(caveats: Iterable[str]) -> list[str]:
    """Each once, the gravest first."""
    return sorted(dict.fromkeys(caveats), key=lambda c: isinstance(c, Minor) - isinstance(c, Grave))
