"""What a silenced script gets in place of a plotting library."""

import dis
import sys
from collections.abc import Iterator
from typing import Any

LIBRARIES = ("matplotlib", "mpl_toolkits", "seaborn", "plotly", "bokeh", "altair")


class Nothing:
    """Takes any call, attribute, item or arithmetic, and gives itself."""

    def __init__(self, *_: Any, **__: Any) -> None:
        pass

    def _itself(self, *_: Any, **__: Any) -> "Nothing":
        return self

    __call__ = __getitem__ = __enter__ = __neg__ = __add__ = __radd__ = __sub__ = __rsub__ = _itself
    __mul__ = __rmul__ = __truediv__ = __rtruediv__ = __or__ = __ror__ = _itself

    def __getattr__(self, name: str) -> "Nothing":
        if name.startswith("__"):
            raise AttributeError(name)
        return self

    def __setitem__(self, *_: Any) -> None:
        pass

    def __exit__(self, *_: Any) -> None:
        pass

    def __iter__(self) -> Iterator["Nothing"]:
        """As many as the caller is unpacking, as in `fig, ax = plt.subplots()`."""
        frame = sys._getframe(1)
        operation, count = frame.f_code.co_code[frame.f_lasti : frame.f_lasti + 2]
        return iter([self] * (count if dis.opname[operation] == "UNPACK_SEQUENCE" else 0))
