"""A SQLite file that keeps every finished replication. docs/long-studies.md describes the format."""

import json
import math
import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from simverdict.errors import InputError
from simverdict.execution.jobs import Job
from simverdict.execution.samples import Samples
from simverdict.execution.storing.files import NETWORK
from simverdict.execution.storing.keys import Keys
from simverdict.modeling.model import Model
from simverdict.modeling.run import Outcome, aloud, replication
from simverdict.modeling.signs import HIDDEN

APPLICATION, VERSION = 0x53564442, 2  # "SVDB"
COMMIT_SECONDS, BUSY_SECONDS = 1.0, 60
PAGE = 10_000  # rows
SCHEMA = (
    """CREATE TABLE jobs (
        id INTEGER PRIMARY KEY, key TEXT NOT NULL, stale INTEGER NOT NULL DEFAULT 0,
        model TEXT NOT NULL, code TEXT NOT NULL, parameters TEXT NOT NULL, seed TEXT NOT NULL,
        purpose TEXT NOT NULL, warmup REAL NOT NULL, length REAL,
        probe TEXT NOT NULL, units TEXT NOT NULL)""",
    "CREATE UNIQUE INDEX current_jobs ON jobs (key) WHERE NOT stale",
    """CREATE TABLE replications (
        job INTEGER NOT NULL REFERENCES jobs, replication INTEGER NOT NULL, outputs TEXT NOT NULL,
        PRIMARY KEY (job, replication)) WITHOUT ROWID""",
    f"PRAGMA application_id = {APPLICATION}",
)
FROM_FORMAT_1 = (  # its rows stay as they are, and no new key can match one of theirs
    """CREATE TABLE files (
        code TEXT NOT NULL, path TEXT NOT NULL, digest TEXT NOT NULL,
        PRIMARY KEY (code, path, digest)) WITHOUT ROWID""",
    f"PRAGMA user_version = {VERSION}",
)
MENDS = {
    "SQLITE_FULL": "the disk is full. Free some space and run again; what was stored is safe",
    "SQLITE_IOERR": "the disk failed or is full. Free some space and run again; what was stored is safe",
    "SQLITE_READONLY": "it or its folder is read-only. Copy it to a folder that you may write in",
    "SQLITE_CANTOPEN": "it cannot be opened. Check that its folder exists and that you may write there",
    "SQLITE_NOTADB": "it is not a simverdict store, and was left as it is. Choose another name",
    "SQLITE_CORRUPT": "it is damaged, and was left as it is. Restore a copy, or choose another name",
    "SQLITE_BUSY": f"another program has locked it for {BUSY_SECONDS} seconds. Close that, and run again",
}


class Store:
    def __init__(self, path: str | os.PathLike[str], create: bool = True) -> None:
        self.path = Path(path)
        self._unsaved: list[tuple[Job, Samples]] = []
        self._saved_at = time.monotonic()
        self.keys = Keys()
        self.outdated = 0  # how many replications it held in format 1, if it has just been migrated
        self.networked: dict[str, None] = {}  # the names of the models that were seen to use the network
        # Kept, so that a job which another process retires takes our rows along.
        self._ids: dict[str, int] = {}
        if not create and not self.path.is_file():
            raise InputError(f"There is no store {self.path}. Check the name.")
        with self._explained():
            self._db = sqlite3.connect(self.path.absolute(), timeout=BUSY_SECONDS, isolation_level=None)
        try:
            self._check(create)
        except BaseException:
            self._db.close()
            raise

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            kind = "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])
            raise InputError(f"Cannot use the store {self.path}: {MENDS.get(kind, error)}.") from error

    @contextmanager
    def _transaction(self, mode: str = "IMMEDIATE") -> Iterator[None]:
        with self._explained(), self._db:
            self._db.execute(f"BEGIN {mode}")
            yield

    def _check(self, create: bool) -> None:
        with self._transaction("IMMEDIATE" if create else "DEFERRED"):
            (application,) = self._db.execute("PRAGMA application_id").fetchone()
            (version,) = self._db.execute("PRAGMA user_version").fetchone()
            if create and not application and not self._db.execute("SELECT 1 FROM sqlite_master").fetchone():
                for statement in (*SCHEMA, *FROM_FORMAT_1):
                    self._db.execute(statement)
            elif application != APPLICATION:
                raise InputError(f"Cannot use the store {self.path}: {MENDS['SQLITE_NOTADB']}.")
            elif version > VERSION:
                raise InputError(
                    f"The store {self.path} has format {version}, and this simverdict reads up to {VERSION}. "
                    "It was left as it is; upgrade simverdict."
                )
            elif version == 1 and create:
                (self.outdated,) = self._db.execute("SELECT count(*) FROM replications").fetchone()
                for statement in FROM_FORMAT_1:
                    self._db.execute(statement)

    def files(self, model: Model) -> list[tuple[str, str]]:
        """Each file that a stored replication of the model read, with the digest that it had."""
        with self._explained():
            found = self._db.execute(
                "SELECT path, digest FROM files WHERE code = ?", (self.keys.code(model),)
            )
            return [(json.loads(path), digest) for path, digest in found]

    def load(self, job: Job, replications: range) -> list[Samples]:
        """What is stored of these replications, in consecutive parts."""
        parts: list[Samples] = []
        with self._explained():
            found = self._db.execute(
                "SELECT id, units FROM jobs WHERE key = ? AND NOT stale", (self.keys.key(job),)
            ).fetchone()
            if found is None:
                return []
            job_id, units = found[0], json.loads(found[1])
            cursor = self._db.execute(
                "SELECT replication, outputs FROM replications "
                "WHERE job = ? AND replication >= ? AND replication < ? ORDER BY 1",
                (job_id, replications.start, replications.stop),
            )
            while page := cursor.fetchmany(PAGE):
                parts.extend(_consecutive(page, units))
        return parts

    def add(self, job: Job, samples: Samples) -> None:
        if not samples.failure:
            self._unsaved.append((job, samples))
        if NETWORK in samples.files:
            self.networked[job.design.model.name] = None
        if time.monotonic() - self._saved_at > COMMIT_SECONDS:
            self.save()

    def save(self) -> None:
        unsaved, ids = self._unsaved, dict(self._ids)
        if unsaved:
            with self._transaction():
                for job, samples in unsaved:
                    key = self.keys.key(job)
                    if key not in ids:
                        ids[key] = self._register(key, job, samples)
                    numbered = zip(samples.replications, _texts(samples), strict=True)
                    rows = ((ids[key], int(index), text) for index, text in numbered)
                    self._db.executemany("INSERT OR IGNORE INTO replications VALUES (?, ?, ?)", rows)
                    code = self.keys.code(job.design.model)
                    files = ((code, json.dumps(path), digest) for path, digest in samples.files.items())
                    self._db.executemany("INSERT OR IGNORE INTO files VALUES (?, ?, ?)", files)
        self._unsaved, self._ids = [], ids
        self._saved_at = time.monotonic()

    def _register(self, key: str, job: Job, samples: Samples) -> int:
        parameters = {name: _readable(value) for name, value in job.design.parameters.items()}
        probe = "" if job.probe in (replication, aloud) else type(job.probe).__name__
        model = job.design.model.name, self.keys.code(job.design.model), json.dumps(parameters)
        self._db.execute(
            "INSERT OR IGNORE INTO jobs (key, model, code, parameters, seed, purpose, warmup, length, "
            "probe, units) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (key, *model, str(job.seed), job.purpose, *job.window, probe, json.dumps(samples.units)),
        )
        return self._db.execute("SELECT id FROM jobs WHERE key = ? AND NOT stale", (key,)).fetchone()[0]

    def retire(self, model: Model) -> None:
        """Set aside, without deleting it, all that was stored for this model."""
        self.save()
        with self._transaction():
            self._db.execute("UPDATE jobs SET stale = 1 WHERE code = ?", (self.keys.code(model),))
            self._db.execute("DELETE FROM files WHERE code = ?", (self.keys.code(model),))
        self._ids.clear()

    def rows(self) -> Iterator[dict[str, Any]]:
        """Each plain replication, with what it belongs to."""
        names = ("model", "code", "stale", "seed", "purpose", "warmup", "length", "replication")
        query = (
            f"SELECT {', '.join(names)}, parameters, outputs FROM jobs JOIN replications ON job = id "
            "WHERE probe = ''"
        )
        with self._explained():
            for *about, parameters, outputs in self._db.execute(f"{query} ORDER BY id, replication"):
                row = dict(zip(names, about, strict=True))
                row["stale"] = bool(row["stale"])
                row["seed"] = int(row["seed"])
                row |= _further_columns(row, "parameter", parameters)
                row |= _further_columns(row, "output", outputs)
                yield row

    def close(self) -> None:
        try:
            self.save()
        finally:
            self._db.close()


def _consecutive(rows: list[tuple[int, str]], units: dict[str, str]) -> Iterator[Samples]:
    """Sorted rows of (replication, outputs), cut wherever a replication is absent."""
    # Within a stretch, a replication's number stays the same distance from its position.
    for _, stretch in groupby(enumerate(rows), key=lambda pair: pair[1][0] - pair[0]):
        indices, texts = zip(*(row for _, row in stretch), strict=True)
        yield Samples.of(indices, [Outcome(json.loads(text), units) for text in texts])


def _further_columns(row: dict[str, Any], kind: str, text: str) -> dict[str, Any]:
    """From a JSON object. A name that the row already has is marked with its kind."""
    shown = {name: value for name, value in json.loads(text).items() if not name.startswith(HIDDEN)}
    return {f"{name} ({kind})" if name in row else name: value for name, value in shown.items()}


def _readable(value: Any) -> Any:
    if value is None or isinstance(value, (str, int)):
        return value
    return value if isinstance(value, float) and math.isfinite(value) else repr(value)[:1000]


def _texts(samples: Samples) -> Iterator[str]:
    """A JSON object for each replication, with null for NaN."""
    columns = [np.where(np.isnan(x), np.array(None), x).tolist() for x in samples.columns.values()]
    rows = zip(*columns, strict=True) if columns else [()] * len(samples)
    return (json.dumps(dict(zip(samples.columns, row, strict=True))) for row in rows)
