"""Naming a script's resources and processes, for their outputs."""

import ast
from collections import Counter
from types import FrameType
from typing import Any

from simverdict.scripts.places import Label, Places

MOST_OF_A_NAME = 200
Member = tuple[Any, str | None, str | None]  # with its key in a container, and the name of its owner


class Names:
    """Several that one name holds, as in a list or in objects of one class, are told apart in brackets."""

    def __init__(self, places: Places) -> None:
        self._places = places
        self._groups: dict[str, list[Member]] = {}
        self._named: set[int] = set()
        self._fleeting: set[str] = set()
        self.listeners: list[Any] = []  # each hears of what is newly named

    def by_holder(self, made: Any, frame: FrameType) -> bool:
        found = self._places.holder(frame)
        if found:
            self._add(made, *found)
        return bool(found)

    def by_user(self, made: Any, frame: FrameType) -> None:
        if id(made) not in self._named:
            label = self._places.user(frame) or Label(type(made).__name__.lower())
            self._add(made, label, frame, is_new=False)

    def _add(self, made: Any, label: Label, frame: FrameType, is_new: bool = True) -> None:
        name, env = label.name.lstrip("_") or label.name, made._env
        group = self._groups.setdefault(name, [])
        is_late = is_new and env.active_process is not None and env.now > env._stage.origin
        if name in self._fleeting or len(group) == MOST_OF_A_NAME or (group and is_late):
            self._fleeting.add(name)  # one for each customer is no station
            group.clear()
            return
        group.append((made, _key(label, frame), self._owner(frame)))
        self._named.add(id(made))
        _relabel(name, group)
        for listener in self.listeners:
            listener(made)

    def _owner(self, frame: FrameType) -> str | None:
        """The name of the object whose set-up this is, as `gate` in `gate = Server(env)`."""
        found = self._places.holder(frame.f_back) if frame.f_code.co_name == "__init__" else None
        return found and (found[0].name if found[0].subscript is None else _key(*found))

    def of(self, env: Any) -> list[Any]:
        """Those of an environment, in the order of their names' first use."""
        return [made for group in self._groups.values() for made, *_ in group if made._env is env]


def _key(label: Label, frame: FrameType) -> str | None:
    """What goes in the brackets: the key in a dict, or "" to count. None if one alone needs no brackets."""
    if not isinstance(label.subscript, ast.expr):
        return label.subscript
    if any(isinstance(node, ast.Call) for node in ast.walk(label.subscript)):  # which might change something
        return ""
    try:
        key = eval(ast.unparse(label.subscript), frame.f_globals, frame.f_locals)
    except Exception:
        return ""
    return (
        str(getattr(key, "name", key)) if isinstance(key, (str, int, tuple)) or hasattr(key, "name") else ""
    )


def _relabel(name: str, group: list[Member]) -> None:
    keys = Counter(key or owner for _, key, owner in group)
    for place, (made, key, owner) in enumerate(group):
        index = (key or owner) if (key or owner) and keys[key or owner] == 1 else place
        made._label = name if len(group) == 1 and key is None else f"{name}[{index}]"
