"""The caller's folder, import path and environment, which a worker takes on for the length of a chunk."""

import os
import sys
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

from simverdict.modeling.ownership import is_installed_file

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Surroundings:
    """They are `whole` for a worker on this machine. A variable that is not set is None."""

    folder: str | None
    path: list[str]
    variables: Mapping[str, str | None]
    whole: bool = True

    @classmethod
    def here(cls) -> "Surroundings":
        try:
            folder = os.getcwd()
        except OSError:  # it has been deleted
            folder = None
        return cls(folder, list(sys.path), dict(os.environ))

    def for_another_machine(self, names: Collection[str]) -> "Surroundings":
        """Only the named variables, since others may be secrets; and only the user's own folders."""
        folders = [os.path.abspath(entry) for entry in self.path if os.path.isdir(entry or ".")]
        own = [folder for folder in folders if not is_installed_file(os.path.join(folder, ""))]
        variables = {name: self.variables.get(name) for name in names if name.isidentifier()}
        return replace(self, path=own, variables=variables, whole=False)

    def are_in_place(self) -> bool:
        found = self.here()
        return self._over(found) == found

    @contextmanager
    def entered(self) -> Iterator[None]:
        found = self.here()
        try:
            self._over(found)._install()
            yield
        finally:
            found._install()

    def _over(self, found: "Surroundings") -> "Surroundings":
        """What a worker that has `found` should have."""
        folder = self.folder if self.folder and os.path.isdir(self.folder) else found.folder
        if self.whole:
            path, variables = self.path, dict(self.variables)
        else:
            known = set(map(os.path.abspath, found.path)) if found.folder else set()
            path = [entry for entry in self.path if entry not in known and os.path.isdir(entry)] + found.path
            variables = {**found.variables, **self.variables}
        variables |= {name: found.variables.get(name) for name in ONE_THREAD}
        return Surroundings(
            folder, path, {name: text for name, text in variables.items() if text is not None}
        )

    def _install(self) -> None:
        if self.folder:
            with suppress(OSError):  # gone, or closed to the worker's account
                os.chdir(self.folder)
        sys.path[:] = self.path
        present = dict(os.environ)
        for name in present.keys() - self.variables.keys():
            del os.environ[name]
        for name, text in self.variables.items():
            if text is not None and text != present.get(name):
                os.environ[name] = text
