"""Sharing units out among claims whose choices overlap, by augmenting paths (Kuhn's algorithm)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from simverdict.kernel.units import Picker, Unit

Supply = Callable[[Picker, int], list[Unit]]
"""Gives up to so many of the units that a part may have, the preferred first."""


@dataclass(eq=False)
class Demand:
    part: Picker
    supply: Supply


class Matching:
    """What a claim has been promised stays promised, though perhaps as other units that do as well."""

    def __init__(self, owners: dict[Unit, Demand] | None = None) -> None:
        self.owners = dict(owners or {})
        self.lacking: list[Picker] = []  # the parts that the last claim could not be given in full

    def promise(self, parts: Sequence[Picker], size: int, supply: Supply = Picker.best) -> list[Unit] | None:
        """As much as can be had. Give the units if that is all that the claim needs."""
        demands = [Demand(part, supply) for part in parts]
        self.lacking = [demand.part for demand in demands if not self._meet(demand, size)]
        if self.lacking:
            return None
        return [unit for demand in demands for unit, owner in self.owners.items() if owner is demand]

    def _meet(self, demand: Demand, size: int) -> bool:
        choices = demand.supply(demand.part, size + len(self.owners))
        spare = [unit for unit in choices if unit not in self.owners][:size]
        self.owners.update(dict.fromkeys(spare, demand))
        return all(self._one_more(demand, {demand}) for _ in range(size - len(spare)))

    def _one_more(self, demand: Demand, tried: set[Demand]) -> bool:
        choices = demand.supply(demand.part, len(self.owners) + 1)
        for unit in sorted(choices, key=self.owners.__contains__):
            owner = self.owners.get(unit)
            if owner not in tried and (owner is None or self._instead(owner, tried)):
                self.owners[unit] = demand
                return True
        return False

    def _instead(self, owner: Demand, tried: set[Demand]) -> bool:
        tried.add(owner)
        return self._one_more(owner, tried)
