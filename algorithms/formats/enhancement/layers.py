"""The layers of an enhancement product, opened on one grid."""

from __future__ import annotations

import re
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ...base.errors import InputError
from ...base.grid import Box, Grid
from ...base.scene import SURFACE_BANDS
from ..containers.netcdf import NetCDF, Variable, text_of
from ..containers.raster import grid_of, on_grid, open_raster, read_band, refuse_picture, tags_of
from .delivery import Delivery
from .recognition import delivery_of
from .total_column import level3_layers, netcdf_path

__all__ = ["Layers", "open_layers"]

_BAND_ROLES = {
    "sigma": r"sigma|σ|uncert|error|precision|ch4er|\bsd\b|std",
    "albedo": r"albedo",
    **{name: f"^{name}$" for name in (*SURFACE_BANDS[1:], "screened")},
    "pressure": r"surface.?pressure",
    "values": r"ch4|co2|enhancement|methane|matched filter|\bcmf\b",
}


@dataclass(frozen=True)
class Layers:
    grid: Grid
    read: dict[str, Callable[[Box], np.ndarray]]  # by role
    tags: dict[str, str]
    delivery: Delivery
    total_column: bool
    band: int = 1


def _read_variable(variable: Variable, box: Box) -> np.ndarray:
    return variable[(0,) * (len(variable.shape) - 2) + box].astype(np.float32)


def _netcdf_layers(file: NetCDF) -> Layers:
    grid, variables = level3_layers(file)
    tags = {key.lower(): text_of(value) for key, value in file.attrs.items()}
    tags["units"] = variables["values"].text("units") or "ppb"
    read: dict[str, Any] = {role: partial(_read_variable, layer) for role, layer in variables.items()}
    return Layers(grid, read, tags, Delivery(), total_column=True)


def _band_roles(dataset: Any, band: int | None) -> dict[str, int]:
    roles: dict[str, int] = {}
    for number, description in enumerate(dataset.descriptions, 1):
        role = next((r for r, name in _BAND_ROLES.items() if re.search(name, description or "", re.I)), None)
        if role and number != band:
            roles.setdefault(role, number)
    name = Path(dataset.name).name
    if not dataset.count:
        raise InputError(f"{name} has no raster band of its own. Choose the sublayer with the enhancement.")
    if band and band > dataset.count:
        raise InputError(f"{name} has {dataset.count} band(s), so BAND cannot be {band}.")
    if not band and "values" not in roles and dataset.count > 2:
        raise InputError(
            f"{name} has {dataset.count} bands and none is named as an enhancement. If it is radiance or "
            "reflectance, run a retrieval first; otherwise give BAND."
        )
    values = band or roles.get("values", 1)
    return {role: number for role, number in roles.items() if number != values} | {"values": values}


def _side_layer(path: Path, grid: Grid, files: ExitStack) -> Callable[[Box], np.ndarray]:
    return partial(read_band, on_grid(files.enter_context(open_raster(path)), grid, files), 1)


def open_layers(source: str, band: int | None, crs: str | None, files: ExitStack) -> Layers:
    """Open a product. `files` takes charge of closing it."""
    if path := netcdf_path(source):
        file = files.enter_context(NetCDF(path))
        if "xch4" in file:
            return _netcdf_layers(file)
    delivery = delivery_of(Path(source))
    dataset = files.enter_context(open_raster(source))
    if dataset.count:
        refuse_picture(dataset)
    roles = _band_roles(dataset, band)
    grid = grid_of(dataset, crs)
    read: dict[str, Any] = {role: partial(read_band, dataset, number) for role, number in roles.items()}
    read["values"] = partial(read["values"], limits=True)
    read |= {role: _side_layer(side, grid, files) for role, side in delivery.layers.items()}
    tags = tags_of(dataset, roles["values"])
    description = dataset.descriptions[roles["values"] - 1] or ""
    in_name = re.search(r"[(\[](.+)[)\]]", description)
    stated = dataset.units[roles["values"] - 1] or tags.get("units") or tags.get("unit")
    total_column = description.lower() == "xch4"
    tags["units"] = stated or (in_name[1] if in_name else "ppb" if total_column else "")
    return Layers(grid, read, tags, delivery, total_column, roles["values"])
