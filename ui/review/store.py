"""The GeoPackage that holds the verdicts and their history. Each change is committed at once, whole or not at all."""

from __future__ import annotations

import json
import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from osgeo import ogr

from ...algorithms.base.errors import InputError
from ...algorithms.base.plume import Plume
from ...algorithms.formats.outputs.atomic import check_writable, move_in, staged
from ...algorithms.formats.stored.links import found_from, with_files_found, with_files_linked
from ...algorithms.workflows.review.items import is_of_scene
from ...algorithms.workflows.review.scenes import scene_of_row
from ...algorithms.workflows.review.verdicts import Change, stamp_of
from ...processing_provider.support.geopackage import failing, opened, transaction
from . import store_tables as tables
from .home import example_folder, is_draft
from .store_tables import HISTORY, checked


def _adopted(plume: Plume, fid: int) -> Plume:
    """A row of release 1.0.0, or one that was pasted in, gets its id and its scene's key."""
    if not plume.observation_id:
        name = f"{fid} {plume.origin} {plume.acquired}"
        plume = replace(plume, observation_id=uuid.uuid5(uuid.NAMESPACE_OID, name).hex[:16])
    if plume.scene and not plume.scene_key:
        with suppress(InputError):
            scene = scene_of_row(plume)
            plume = replace(plume, scene_key=scene.key) if is_of_scene(plume, scene) else plume
    return plume


class Store:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._rows: dict[int, Plume] = {}
        self._state: dict[str, Any] = {}
        self._history: list[dict[str, Any]] = []
        self._stale: dict[int, Plume] = {}  # rows that the file should hold otherwise than it does
        self._read_at: Any = None

    @property
    def rows(self) -> list[Plume]:
        """With the paths of their files as they are now."""
        self._read()
        return list(self._rows.values())

    @property
    def state(self) -> Mapping[str, Any]:
        self._read()
        return self._state

    @property
    def history(self) -> list[dict[str, Any]]:
        """The steps, oldest first."""
        self._read()
        return self._history

    @property
    def last_step(self) -> dict[str, Any] | None:
        """The one that undo would take back."""
        return next((step for step in reversed(self.history) if step["action"] != "undo" and not step["undone"]), None)

    def check(self) -> None:
        """Refuse a file that cannot take verdicts."""
        check_writable(self.path)
        self._read()

    def remember(self, values: Mapping[str, Any]) -> None:
        """Entries of the state. None removes one."""
        with self._changing() as (file, _):
            tables.write_state(file, values)

    def apply(self, change: Change, own_fields: Mapping[str, Any]) -> None:
        with self._changing() as (file, table):
            extra, fids = tables.own_columns(table, own_fields), self._fids()
            replaced = {}
            for plume in (*change.rows, *change.dropped):
                fid = fids.get(plume.observation_id)
                replaced[plume.observation_id] = None if fid is None else tables.snapshot(table.GetFeature(fid))
            for plume in change.dropped:
                checked(table.DeleteFeature(fids[plume.observation_id]))
                del self._rows[fids[plume.observation_id]]
            for plume in change.rows:
                self._write(table, fids.get(plume.observation_id), plume, extra if plume is change.rows[0] else {})
            summary = {name: getattr(change.rows[0], name) for name in tables.SUMMARY_FIELDS}
            step = (
                summary | dict(change.stamp) | {"action": change.action, "undone": 0, "replaced": json.dumps(replaced)}
            )
            tables.add_row(file.GetLayerByName(HISTORY), step)

    def undo(self, who: str) -> None:
        """Put back the rows that the last step replaced. The history keeps both."""
        if (last := self.last_step) is None:
            return
        with self._changing() as (file, table):
            history, fids = file.GetLayerByName(HISTORY), self._fids()
            step = history.GetFeature(last["fid"])
            for observation_id, taken in json.loads(step["replaced"]).items():
                self._restore(table, fids.get(observation_id), taken)
            step["undone"] = 1
            checked(history.SetFeature(step))
            about = {name: last[name] for name in ("observation_id", "plume_id")}
            tables.add_row(history, about | stamp_of(who) | {"action": "undo", "undone": 0})
        self._read_at = None

    def _stamp(self) -> Any:
        files = (self.path, Path(f"{self.path}-wal"))
        return [(status.st_mtime_ns, status.st_size) for status in map(os.stat, filter(Path.exists, files))]

    def _fids(self) -> dict[str | None, int]:
        return {plume.observation_id: fid for fid, plume in self._rows.items()}

    def _as_written(self, plume: Plume) -> Plume:
        """A draft keeps full paths, since it is the one thing that will move without its scenes."""
        return plume if is_draft(self.path) else with_files_linked(plume, self.path.parent)

    def _read(self) -> None:
        """Unless the file is as it was last seen. The user may edit the layer, and so may another QGIS."""
        if self._read_at == self._stamp():
            return
        self._rows, self._stale, self._state, self._history = {}, {}, {}, []
        if self.path.exists():
            with failing(self.path):
                file = opened(self.path)
                self._read_rows(tables.plume_table(file, self.path.name))
                self._read_records(file)
                del file
        self._read_at = self._stamp()

    def _read_rows(self, table: Any) -> None:
        find, seen = cache(lambda path: found_from(path, self.path.parent)), set()
        for row in () if table is None else table:
            written = tables.plume_of(row)
            # A row that was copied in the layer has its original's id.
            plume = written.without(["observation_id"] * (written.observation_id in seen))
            self._rows[row.GetFID()] = plume = _adopted(with_files_found(plume, find), row.GetFID())
            seen.add(plume.observation_id)
            if self._as_written(plume) != written or row.GetGeometryRef() is None:
                self._stale[row.GetFID()] = plume

    def _read_records(self, file: Any) -> None:
        self._state, self._history = tables.read_state(file), []
        if (history := file.GetLayerByName(HISTORY)) is not None:
            history.SetIgnoredFields(["replaced"])
            history.ResetReading()
            self._history = [row.items() | {"fid": row.GetFID()} for row in history]

    def _create(self) -> None:
        if is_draft(self.path) or self.path.parent == example_folder():
            self.path.parent.mkdir(parents=True, exist_ok=True)
        check_writable(self.path)
        if not self.path.exists():
            with staged(self.path) as scratch, failing(self.path):
                file = ogr.GetDriverByName("GPKG").CreateDataSource(str(scratch))
                tables.prepared(file, self.path.name)
                file.Release()
                move_in(scratch)

    @contextmanager
    def _changing(self) -> Iterator[tuple[Any, Any]]:
        """A store of an earlier release is migrated in the same transaction."""
        self._create()
        self._read()
        self._read_at = None
        with transaction(self.path) as file:
            table = tables.prepared(file, self.path.name)
            for fid, plume in self._stale.items():
                self._write(table, fid, plume, {})
            yield file, table
            self._read_records(file)
        self._stale, self._read_at = {}, self._stamp()

    def _write(self, table: Any, fid: int | None, plume: Plume, extra: Mapping[str, Any]) -> None:
        row = ogr.Feature(table.GetLayerDefn()) if fid is None else table.GetFeature(fid)
        was = tables.plume_of(row) if fid is not None else None
        values = self._as_written(plume).as_row().items()
        tables.set_values(
            row, {name: new for name, new in values if not was or new != getattr(was, name)} | dict(extra)
        )
        if not (was and was.outline and was.outline == plume.outline):
            tables.set_shape(row, plume)
        checked(table.CreateFeature(row) if fid is None else table.SetFeature(row))
        self._rows[row.GetFID()] = plume

    @staticmethod
    def _restore(table: Any, fid: int | None, taken: Mapping[str, Any] | None) -> None:
        if taken is None:
            checked(fid is not None and table.DeleteFeature(fid))
            return
        row = ogr.Feature(table.GetLayerDefn()) if fid is None else table.GetFeature(fid)
        tables.set_snapshot(row, taken)
        checked(table.CreateFeature(row) if fid is None else table.SetFeature(row))
