"""A list that says when it has been changed."""

from collections.abc import Callable
from typing import Any

EDITS = (
    *("append", "extend", "insert", "remove", "pop", "clear", "sort", "reverse"),
    *("__setitem__", "__delitem__", "__iadd__", "__imul__"),
)


class Watched(list[Any]):
    """A resource's `users` or `queue`, or a store's `items`. A model may edit these, as in SimPy."""

    __slots__ = ("_edited", "maxlen")

    def __init__(self, edited: Callable[["Watched"], None]) -> None:
        self._edited = edited
        self.maxlen: int | None = None  # as of SimPy's SortedQueue

    def __reduce__(self) -> Any:
        return list, (list(self),)  # a copy is the model's own


def _announced(edit: Callable[..., Any]) -> Callable[..., Any]:
    def announced(items: Watched, *arguments: Any, **keywords: Any) -> Any:
        try:
            return edit(items, *arguments, **keywords)
        finally:
            items._edited(items)

    return announced


for _name in EDITS:
    setattr(Watched, _name, _announced(getattr(list, _name)))
