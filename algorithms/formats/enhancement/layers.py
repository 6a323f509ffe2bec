"""The layers of an enhancement product, opened on one grid."""

from __future__ import annotations

import re
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
from rasterio.crs import CRS

from ...base.account import Account
from ...base.errors import InputError
from ...base.grid import Box, Grid
from ...base.shown import AS_STORED, Shown
from ...base.unit_grammar import unit_in_name
from ..containers.archives import inside_archive, is_archive, member_names, unpacked
from ..containers.band_names import band_labels, best_enhancement, is_enhancement_name, side_roles
from ..containers.netcdf import NetCDF, Variable, text_of
from ..containers.raster import (
    grid_of,
    on_grid,
    open_raster,
    read_band,
    refuse_picture,
    tags_of,
    with_crs,
    without_ranges,
)
from .delivery import Delivery
from .reading import Reading
from .recognition import delivery_of, is_provider_companion
from .total_column import level3_layers, netcdf_path

__all__ = ["Layers", "open_layers"]

_TOTAL_COLUMNS = ("xch4", "xco2")
_RASTER_FILES = r".*\.(tiff?|nc4?|vrt|img|jp2)"


@dataclass(frozen=True)
class Layers:
    grid: Grid
    read: dict[str, Callable[[Box], np.ndarray]]  # by role
    tags: dict[str, str]
    delivery: Delivery
    total_column: bool
    band: int = 1
    label: str = ""  # the enhancement's name in the file
    name: str = ""  # the file's, which in an archive is the member's
    albedo: tuple[str, int] | None = None  # the source and band by which GDAL opens it


def _read_variable(variable: Variable, shown: Shown, box: Box) -> np.ndarray:
    return without_ranges(variable[(0,) * (len(variable.shape) - 2) + box].astype(np.float32), shown)


def _netcdf_layers(file: NetCDF, name: str, shown: Shown, account: Account) -> Layers:
    grid, variables = level3_layers(file, name)
    tags = {key.lower(): text_of(value) for key, value in file.attrs.items()}
    tags["units"] = variables["values"].text("units") or ("ppb" if name == "xch4" else "")
    read: dict[str, Any] = {
        role: partial(_read_variable, layer, shown if role == "values" else AS_STORED)
        for role, layer in variables.items()
    }
    account.say(f"variable {name}", *(f"{role} from {one.name}" for role, one in variables.items() if role != "values"))
    if shown.crs and CRS.from_user_input(shown.crs) != grid.crs:
        raise InputError(f"{file.path.name} lies on longitudes and latitudes, so it cannot be given another CRS.")
    albedo = (f'NETCDF:"{file.path}":{variables["albedo"].raw.name}', 1) if "albedo" in variables else None
    return Layers(grid, read, tags, Delivery(), name in _TOTAL_COLUMNS, label=name, albedo=albedo)


def _values_band(name: str, labels: dict[int, str], reading: Reading, account: Account) -> int:
    if reading.band:
        return reading.band
    if band := best_enhancement(labels, "co2" if reading.gas == "co2" else "ch4", account):
        return band
    if len(labels) > 2:
        raise InputError(
            f"{name} has {len(labels)} bands and none is named as an enhancement. If it is radiance or "
            "reflectance, run a retrieval first; otherwise give BAND."
        )
    first, *others = [number for number, label in labels.items() if is_enhancement_name(label)] or [1]
    if others or not is_enhancement_name(labels[first]):
        account.assume(f"that band {first} is the enhancement{', not band 2' * bool(others)}")
    return first


def _side_layer(path: Path, grid: Grid, shown: Shown, files: ExitStack) -> Callable[[Box], np.ndarray]:
    dataset = with_crs(files.enter_context(open_raster(path)), shown.crs, files)
    return partial(read_band, on_grid(dataset, grid, files), 1)


def _out_of_archive(source: str, files: ExitStack) -> str:
    """The one enhancement in an archive. A member is read in place, unless it has side layers."""
    archive, member = inside_archive(source) or (Path(source), "")
    if not is_archive(archive):
        return source
    names = member_names(archive)
    scenes = [n for n in names if re.fullmatch(_RASTER_FILES, n, re.IGNORECASE) and not is_provider_companion(Path(n))]
    if member and not any(is_provider_companion(Path(name)) for name in names):
        return source
    if not member and len(scenes) != 1:
        raise InputError(
            f"{archive.name} holds {len(scenes)} rasters, not one: {', '.join((scenes or names)[:8])}. If it is "
            "radiance, run a retrieval first; otherwise unpack it and choose one."
        )
    return str(unpacked(archive, files) / (member or scenes[0]))


def _dataset(source: str, reading: Reading, account: Account, files: ExitStack) -> Any:
    """Of a container, the sublayer that is named as an enhancement."""
    dataset = files.enter_context(open_raster(source))
    names = {} if dataset.count else {name: name.rpartition(":")[2] for name in dataset.subdatasets}
    if best := best_enhancement(names, "co2" if reading.gas == "co2" else "ch4", account):
        dataset = files.enter_context(open_raster(best))
    refuse_picture(dataset)
    return dataset


def _unit_text(dataset: Any, band: int, label: str, tags: dict[str, str]) -> str:
    in_name, in_brackets = unit_in_name(label, "column")[0], re.search(r"[(\[](.+)[)\]]", label)
    named = in_name.text if in_name else in_brackets[1] if in_brackets else "ppb" if label.lower() == "xch4" else ""
    return dataset.units[band - 1] or tags.get("units") or tags.get("unit") or named


def open_layers(source: str, reading: Reading, account: Account, files: ExitStack) -> Layers:
    """Open a product. `files` takes charge of closing it."""
    source, shown = _out_of_archive(source, files), reading.shown
    account.say(*shown.clauses)
    if path := netcdf_path(source):
        file = files.enter_context(NetCDF(path))
        chosen = "xch4" if Path(source) == path else source.rpartition(":")[2].lstrip("/")
        if "xch4" in file:
            return _netcdf_layers(file, chosen, shown, account)
    delivery, dataset = delivery_of(Path(source)), _dataset(source, reading, account, files)
    name, labels = Path(source).name, band_labels(dataset)
    if (band := _values_band(name, labels, reading, account)) > dataset.count:
        raise InputError(f"{name} has {dataset.count} band(s), so BAND cannot be {band}.")
    label, tags, roles = labels.get(band, ""), tags_of(dataset, band), side_roles(labels, band)
    # GDAL names no CRS for a netCDF file's plain longitudes and latitudes.
    degrees = not dataset.crs and any(value == "degrees_east" for value in tags.values())
    grid = grid_of(dataset, shown.crs or ("EPSG:4326" if degrees else None))
    read: dict[str, Any] = {role: partial(read_band, dataset, number) for role, number in roles.items()}
    read["values"] = partial(read_band, dataset, band, limits=True, shown=shown)
    read |= {role: _side_layer(side, grid, shown, files) for role, side in delivery.layers.items()}
    tags["units"] = _unit_text(dataset, band, label, tags)
    account.say(
        f"band {band}{f' ({label})' * bool(label)}", *[f"error from band {roles.get('sigma')}"] * ("sigma" in roles)
    )
    account.say(*(f"{role} from {side.name}" for role, side in delivery.layers.items()))
    albedo = (dataset.name, roles["albedo"]) if "albedo" in roles else None
    albedo = (str(delivery.layers["albedo"]), 1) if "albedo" in delivery.layers else albedo
    return Layers(grid, read, tags, delivery, label.lower() in _TOTAL_COLUMNS, band, label, name, albedo)
