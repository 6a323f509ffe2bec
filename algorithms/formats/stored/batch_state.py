"""The state file: an SQLite database to which each finished scene is committed whole."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...base.errors import OutputError
from ...base.files_read import Stamps, is_current
from ...base.grid import WGS84
from ...base.outline import Outline
from ...base.plume import Plume
from ..outputs.atomic import check_writable

__all__ = ["FORMAT_VERSION", "Result", "State"]

FORMAT_VERSION = 2
_APPLICATION_ID = int.from_bytes(b"Plmw", "big")
_SCHEMA = f"""
    BEGIN;
    PRAGMA application_id = {_APPLICATION_ID};
    PRAGMA user_version = 1;
    CREATE TABLE jobs (key TEXT PRIMARY KEY, whole INTEGER);
    CREATE TABLE results (key TEXT, ordinal INTEGER, row INTEGER, status TEXT, data TEXT, PRIMARY KEY (key, ordinal));
    COMMIT;
"""
_TO_VERSION_2 = "BEGIN; CREATE TABLE inputs (key TEXT PRIMARY KEY, stamps TEXT); PRAGMA user_version = 2; COMMIT;"


@dataclass(frozen=True)
class Result:
    """One output row as plain data: small to send, and what the state file holds."""

    row: int  # of the input; -1 for none
    status: str
    data: str

    @classmethod
    def of(cls, row: int, plume: Plume) -> Result:
        polygons = plume.outline.in_lonlat().polygons if plume.outline else None
        return cls(row, plume.status, json.dumps({"fields": plume.as_row(), "polygons": polygons}, default=float))


class State:
    """Use as a context manager. Only one run can have it open."""

    def __init__(self, path: str | Path, keys: Sequence[str]) -> None:
        self.path = Path(path)
        check_writable(path)
        self._db = sqlite3.connect(path, timeout=1)
        try:
            self._open(keys)
        except (sqlite3.DatabaseError, ValueError) as error:
            self._db.close()
            raise OutputError(f"Cannot use {path} as the state file: {error}. Choose another STATE.") from error

    def _open(self, keys: Sequence[str]) -> None:
        self._db.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT;")
        if not self._db.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            self._db.executescript(_SCHEMA)
        if self._db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise ValueError("it is another program's database")
        if (version := self._db.execute("PRAGMA user_version").fetchone()[0]) > FORMAT_VERSION:
            raise ValueError("it comes from a newer Plumeworks")
        if version == 1:
            self._db.executescript(_TO_VERSION_2)
        with self._db:
            self._db.execute("CREATE TEMP TABLE planned (position INTEGER PRIMARY KEY, key TEXT)")
            self._db.executemany("INSERT INTO planned VALUES (?, ?)", enumerate(keys))

    def __enter__(self) -> State:
        return self

    def __exit__(self, *error: object) -> None:
        self._db.close()

    def finished(self) -> set[str]:
        """The planned jobs whose files are as they read them. One with a failed row is retried: its cause may pass."""
        query = "SELECT key, stamps FROM planned JOIN jobs USING (key) LEFT JOIN inputs USING (key) WHERE whole"
        return {key for key, stamps in self._db.execute(query) if is_current(json.loads(stamps or "{}"))}

    def stamps(self) -> Iterator[Stamps]:
        """What each of this run's jobs has read."""
        return (json.loads(text) for (text,) in self._db.execute("SELECT stamps FROM planned JOIN inputs USING (key)"))

    def store(self, key: str, results: Sequence[Result], stamps: Stamps) -> None:
        rows = [(key, ordinal, result.row, result.status, result.data) for ordinal, result in enumerate(results)]
        try:
            with self._db:
                self._db.execute("DELETE FROM results WHERE key = ?", [key])
                self._db.executemany("INSERT INTO results VALUES (?, ?, ?, ?, ?)", rows)
                self._db.execute("REPLACE INTO inputs VALUES (?, ?)", [key, json.dumps(stamps)])
                self._db.execute("REPLACE INTO jobs VALUES (?, ?)", [key, all(r.status != "failed" for r in results)])
        except sqlite3.DatabaseError as error:
            raise OutputError(f"Cannot write {self.path}: {error}. Free some space and run again.") from error

    def counts(self) -> dict[str, int]:
        return dict(self._db.execute("SELECT status, count(*) FROM planned JOIN results USING (key) GROUP BY status"))

    def plumes(self, by_row: bool) -> Iterator[tuple[int, Plume]]:
        """This run's rows with their input rows, one at a time: in the table's order, or scene by scene."""
        order = "SELECT results.rowid FROM planned JOIN results USING (key) ORDER BY row * ?, position, ordinal"
        for (rowid,) in self._db.execute(order, [by_row]).fetchall():
            row, text = self._db.execute("SELECT row, data FROM results WHERE rowid = ?", [rowid]).fetchone()
            data = json.loads(text)
            yield (row, Plume.from_row(data["fields"], data["polygons"] and Outline(data["polygons"], WGS84.to_wkt())))
