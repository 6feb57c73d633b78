"""Taking from the store only what can be shown to be still right."""

from collections.abc import Callable, Sequence
from os import PathLike

from simverdict.errors import InputError, listing
from simverdict.execution.jobs import Job, Piece
from simverdict.execution.samples import Samples
from simverdict.execution.storing.files import NETWORK, content_of
from simverdict.execution.storing.store import Store
from simverdict.modeling.model import Model

ALWAYS_CHECKED = 10  # stored jobs
WORTH_CHECKING = 5  # replications; past ALWAYS_CHECKED, a stored job with fewer goes by its key alone


class Archive:
    """A store, for one call. `rerun` gives the samples of pieces."""

    def __init__(self, path: str | PathLike[str], rerun: Callable[[list[Piece]], list[Samples]]) -> None:
        self.store, self._rerun = Store(path), rerun
        self._notices: dict[str, None] = {}
        self._known: set[Model] = set()
        self._checked: set[str] = set()
        self._used: set[Model] = set()  # those of which something stored has been handed out

    @property
    def has_reused(self) -> bool:
        return bool(self._used)

    @property
    def notices(self) -> list[str]:
        """What the user is to be told."""
        store, found = self.store, []
        if store.outdated:
            found.append(
                f"The store {store.path} was written by an earlier release, whose keys and numbers may "
                f"differ. Its {store.outdated:,} replications are kept, and read_store gives them, but they "
                "are not reused."
            )
        causes = [*store.keys.unidentified, *(f"{name} uses {NETWORK}" for name in store.networked)]
        if causes:
            found.append(
                f"The store cannot identify this work, because {listing(causes, 3)}; so it is kept, but "
                "never reused. Read such data into plain values first, or open its file inside the model."
            )
        return [*found, *self._notices]

    def load(self, requests: Sequence[Piece]) -> list[list[Samples]]:
        """What is stored of each request, in consecutive parts."""
        for job, _ in requests:
            self._check_files(job.design.model)
        stored = [self.store.load(*request) for request in requests]
        if changed := self._changed(self._due(requests, stored)):
            self._set_aside(changed)
            return self.load(requests)
        self._used |= {job.design.model for (job, _), parts in zip(requests, stored, strict=True) if parts}
        return stored

    def _check_files(self, model: Model) -> None:
        if model in self._known:
            return
        self._known.add(model)
        changed = {
            path for path, digest in self.store.files(model) if not digest or content_of(path) != digest
        }
        if changed:
            self.store.retire(model)
        if files := sorted(changed - {NETWORK}):
            notice = (
                f"{model.name} reads {listing(files, 3)}, which has changed. What was stored for that model"
            )
            self._notices[f"{notice} is set aside, and run afresh."] = None

    def _due(self, requests: Sequence[Piece], stored: list[list[Samples]]) -> list[tuple[Job, Samples]]:
        """The jobs to check, each with its last stored replication: the likeliest to have felt the others."""
        due = []
        for (job, _), parts in zip(requests, stored, strict=True):
            worthwhile = len(self._checked) < ALWAYS_CHECKED or sum(map(len, parts)) >= WORTH_CHECKING
            if not (parts and worthwhile):
                continue
            key = self.store.keys.key(job)
            if key not in self._checked:
                self._checked.add(key)
                due.append((job, parts[-1].row(-1)))
        return due

    def _changed(self, due: list[tuple[Job, Samples]]) -> list[Job]:
        again = self._rerun([Piece(job, old.numbers) for job, old in due]) if due else []
        return [job for (job, old), new in zip(due, again, strict=True) if old.differences(new)]

    def _set_aside(self, jobs: list[Job]) -> None:
        models = {job.design.model for job in jobs}
        for model in models:
            self.store.retire(model)
        cause = (
            f"A stored replication of {listing((job.design for job in jobs), 3)} no longer comes out the "
            "same, so a library or something else that the store cannot see has changed. What was stored "
            "for that model is set aside"
        )
        if models & self._used:
            raise InputError(f"{cause}; some of it had been used by then, so run again.")
        self._notices[f"{cause}, and run afresh."] = None
