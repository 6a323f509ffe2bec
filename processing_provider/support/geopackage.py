"""Read a vector file back, and put a layer into a GeoPackage that holds others. QGIS's writer can do neither safely."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

from ...algorithms.base.errors import OutputError
from ...algorithms.formats.outputs.atomic import not_whole
from .stored_style import STYLE_NAME, STYLE_TABLE, store_style


@contextmanager
def failing(path: Path) -> Iterator[list[str]]:
    """Raise for whatever GDAL only reports, whether or not some plugin has turned its exceptions on."""
    errors: list[str] = []
    gdal.PushErrorHandler(lambda level, _, words: errors.append(words) if level >= gdal.CE_Failure else None)
    try:
        yield errors
    except RuntimeError as error:
        errors.append(str(error))
    finally:
        gdal.PopErrorHandler()
    if errors:
        raise not_whole(path, errors[0])


def opened(path: Path, update: bool = False) -> Any:
    if (source := ogr.Open(str(path), update)) is None:
        raise RuntimeError("it cannot be opened")
    return source


def layer_names(path: Path) -> list[str] | None:
    """Of a file's vector layers. None where there is no such file, or none that can be read."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        # For update, so that the journal of a run that was killed is rolled back.
        source = (
            gdal.OpenEx(str(path), gdal.OF_UPDATE if path.suffix.lower() == ".gpkg" else 0) if path.is_file() else None
        )
        if source is None:
            return None
        return [name for n in range(source.GetLayerCount()) if (name := source.GetLayer(n).GetName()) != STYLE_TABLE]
    except RuntimeError:
        return None
    finally:
        gdal.PopErrorHandler()


@dataclass(frozen=True)
class Tally:
    """A table that is cut short may keep its number of rows, with nothing in them."""

    rows: int = 0
    with_values: int = 0
    with_geometry: int = 0

    def adding(self, values: bool, geometry: bool) -> Tally:
        return Tally(self.rows + 1, self.with_values + values, self.with_geometry + geometry)


def _tally(layer: Any) -> Tally:
    tally = Tally()
    for row in layer:
        geometry = row.GetGeometryRef()
        values = any(row.IsFieldSetAndNotNull(n) and row.GetFieldAsString(n) for n in range(row.GetFieldCount()))
        tally = tally.adding(values, geometry is not None and not geometry.IsEmpty())
    return tally


def check_whole(scratch: Path, target: Path, expected: Sequence[Tally]) -> None:
    """Read every row, and find one of these."""
    with failing(target) as errors:
        source = opened(scratch)
        found = [_tally(source.GetLayer(n)) for n in range(source.GetLayerCount())]
        if not set(found) & set(expected):
            errors.append(f"{max((one.with_values for one in found), default=0)} of {expected[0].rows} rows")


def _copy(new: Any, store: Any, name: str) -> Tally:
    for number in reversed(range(store.GetLayerCount())):
        if store.GetLayer(number).GetName().lower() == name.lower():
            store.DeleteLayer(number)
    if (layer := store.CreateLayer(name, new.GetSpatialRef(), new.GetGeomType())) is None:
        raise RuntimeError("the layer cannot be made")
    layer.CreateFields(new.schema)
    for row in new:
        copy = ogr.Feature(layer.GetLayerDefn())
        copy.SetFrom(row)
        if layer.CreateFeature(copy):
            raise RuntimeError("a row cannot be added")
    layer.SyncToDisk()
    return _tally(layer)


@contextmanager
def transaction(path: Path) -> Iterator[Any]:
    """Yield a GeoPackage as an OGR dataset. All that is done to it is kept, or nothing."""
    with failing(path) as errors:
        file = opened(path, update=True)
        if file.StartTransaction():
            raise RuntimeError("another program is writing to it")
        try:
            yield file
            if errors or file.CommitTransaction():
                raise RuntimeError("the change cannot be committed")
        except BaseException:
            file.RollbackTransaction()
            raise
        finally:
            # Whoever still holds the dataset must not keep the file open.
            file.Release()


def merge_into(scratch: Path, target: Path, name: str, style: str | None) -> None:
    """Add or replace one layer."""
    with transaction(target) as store:
        source = opened(scratch)
        if _copy(source.GetLayer(0), store, name) != _tally(source.GetLayer(0)):
            raise RuntimeError("some rows are missing")
        if style:
            store_style(store, name, style)


def add_style(scratch: Path, name: str, style: str) -> None:
    with transaction(scratch) as file:
        store_style(file, name, style)


def is_shared(path: Path, name: str) -> bool:
    """Whether a GeoPackage is open somewhere, or has a table but this layer's: a layer, a raster, a user's style."""
    if not path.is_file():
        return False
    try:
        with closing(sqlite3.connect(path, timeout=10)) as database:
            found = database.execute("SELECT lower(name) FROM sqlite_master WHERE type IN ('table', 'view')").fetchall()
            foreign = "SELECT 1 FROM layer_styles WHERE styleName IS NOT ?"
            if (STYLE_TABLE,) in found and not database.execute(foreign, [STYLE_NAME]).fetchone():
                found.remove((STYLE_TABLE,))
    except sqlite3.OperationalError as error:
        raise OutputError(f"Cannot write {path}: {error}. It is as it was.") from error
    except sqlite3.DatabaseError:
        return False  # it is no database, so it has no layers to keep
    others = [table for (table,) in found if not table.startswith(("gpkg_", "rtree_", "sqlite_"))]
    return bool(set(others) - {name.lower()}) or Path(f"{path.resolve()}-wal").exists()
