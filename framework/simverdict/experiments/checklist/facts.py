"""What the checklist is filled in from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from simverdict.experiments.checklist.conduct import Conduct
from simverdict.experiments.options import Settings
from simverdict.modeling.model import Model
from simverdict.modeling.run import Window
from simverdict.stats.estimate import figure


@dataclass(frozen=True)
class Facts:
    """`given` is what the user set, and `arguments` are all of them, checked.

    `sizes` has the replications of each design, if several were given. `has_faults` says that the check of
    repeatability found something.
    """

    procedure: str
    models: Sequence[Model]
    given: Mapping[str, Any]
    arguments: Mapping[str, Any]
    settings: Settings
    window: Window
    conduct: Conduct
    sizes: Sequence[int]
    method: str
    has_faults: bool
    versions: Mapping[str, str]

    @property
    def boxes(self) -> list[Model]:
        return [model for model in self.models if model.black_box]

    @property
    def scripts(self) -> list[Model]:
        return [model for model in self.models if model._is_script]

    @property
    def taken_over(self) -> list[Model]:
        """The scripts whose draws follow our seed."""
        return [model for model in self.scripts if getattr(model.function, "streams", False)]

    @property
    def self_seeded(self) -> list[Model]:
        return [model for model in self.scripts if model not in self.taken_over]

    @property
    def clocked(self) -> list[Model]:
        """The models whose events run on our kernel."""
        return [model for model in self.models if not model.black_box]

    @property
    def is_by_cycles(self) -> bool:
        """Whether a steady state came from separate cycles, and not from one long run."""
        return self.procedure == "steady_state" and bool(self.arguments.get("sampling"))

    @property
    def time_unit(self) -> str:
        """Empty unless all the models name the same one."""
        units = {model.time_unit for model in self.clocked}
        return units.pop() if len(units) == 1 else ""

    def time(self, amount: float) -> str:
        digits = f"{amount:,g}" if float(f"{amount:g}") == amount and amount < 1e6 else figure(amount)
        return f"{digits} {self.time_unit or 'time units'}"


def names(models: Sequence[Model]) -> str:
    return " and ".join(dict.fromkeys(f"“{model.name}”" for model in models))
