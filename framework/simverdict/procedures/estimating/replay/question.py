"""Which run of which designs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from simverdict.errors import InputError, whole
from simverdict.modeling.model import Design, Designs, Model, as_design, as_designs

MOST_DESIGNS = 6
MOST_RECORDS = 1_000_000  # on one page: waits, services, stops, draws, changes of level and processes


@dataclass(frozen=True)
class Question:
    designs: dict[str, Design]
    replication: int
    records: int

    @property
    def records_each(self) -> int:
        return self.records // len(self.designs)

    @property
    def subject(self) -> Design | dict[str, Design]:
        return self.designs if len(self.designs) > 1 else next(iter(self.designs.values()))


def check(designs: Design | Model | Designs, replication: int) -> Question:
    labelled = _labelled(designs)
    if len(labelled) > MOST_DESIGNS:
        raise InputError(
            f"Up to {MOST_DESIGNS} designs can be watched side by side, not {len(labelled):,}. "
            "Use compare or select to choose among them first."
        )
    return Question(labelled, whole("replication", replication, 0), MOST_RECORDS)


def _labelled(designs: Design | Model | Designs) -> dict[str, Design]:
    if isinstance(designs, Mapping) and designs:
        return {str(label): as_design(design) for label, design in designs.items()}
    are_several = isinstance(designs, Iterable) and not isinstance(designs, str)
    listed = [as_design(design) for design in (designs if are_several else [designs])]  # type: ignore[union-attr]
    if not listed:
        raise InputError("There is no design to replay. Give a model, a design, or a list of designs.")
    return as_designs(listed) if len(listed) > 1 else {str(listed[0]): listed[0]}
