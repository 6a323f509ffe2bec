"""What a provider's file name tells: its unit, and the layers that lie beside it."""

from __future__ import annotations

import glob
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..units import parse_unit
from .documents import read_json

__all__ = ["Delivery", "delivery_of", "is_side_layer"]

_SIDE_LAYER = re.compile(
    r"^EMIT_L2B_C\w\w(UNCERT|SENS)_|_(CH4ER|ALB|FLG)\.tiff?$|(^|_)(uncertainty|artifact-mask)\.tiff?$", re.IGNORECASE
)


@dataclass(frozen=True)
class Delivery:
    unit: str | None = None
    gas: str | None = None
    sensor: str | None = None
    time: str | None = None
    layers: dict[str, Path] = field(default_factory=dict)  # sigma, sensitivity, albedo, quality
    good_quality: float = 0  # the quality layer's value for a usable pixel
    mol_m2_per_ppb: float | None = None


def is_side_layer(path: Path) -> bool:
    return bool(_SIDE_LAYER.search(path.name))


def _beside(path: Path, **patterns: str) -> dict[str, Path]:
    found = {role: sorted(path.parent.glob(pattern)) for role, pattern in patterns.items()}
    return {role: paths[-1] for role, paths in found.items() if paths}


def _emit(path: Path) -> Delivery | None:
    match = re.match(r"EMIT_L2B_(CH4|CO2)(ENH|PLM)_(V?\d+)_(\d{8}T\d{6})", path.name)
    if not match:
        return None
    gas, _, version, stamp = match.groups()
    layers = _beside(
        path,
        sigma=f"EMIT_L2B_{gas}UNCERT_{version}_{stamp}*.tif",
        sensitivity=f"EMIT_L2B_{gas}SENS_{version}_{stamp}*.tif",
    )
    return Delivery("ppm_m", gas.lower(), "emit", layers=layers)


def _carbon_mapper(path: Path) -> Delivery | None:
    match = re.fullmatch(r"(.*_)?(cmf|plume-concentrations|ime-cmf-concentrations)\.tiff?", path.name)
    if not match:
        return None
    stem = glob.escape(match[1] or "")
    layers = _beside(path, sigma=f"{stem}uncertainty.tif", quality=f"{stem}artifact-mask.tif")
    return Delivery("ppm_m", "co2" if "co2" in path.name.lower() else "ch4", layers=layers)


def _leaves(node: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(node, dict):
        for key, child in node.items():
            yield from _leaves(child, f"{prefix}/{key.lower()}")
    elif isinstance(node, list):
        for child in node:
            named = isinstance(child, dict) and (child.get("filename") or child.get("name"))
            yield from _leaves(child, f"{prefix}/{str(named or '').lower()}")
    else:
        yield prefix, node


def _ghgsat(path: Path) -> Delivery | None:
    match = re.fullmatch(r"(.+)_CH4(PL)?(\.tiff?)", path.name, re.IGNORECASE)
    if not match:
        return None
    stem, suffix = glob.escape(match[1]), match[3]
    layers = _beside(
        path,
        sigma=f"{stem}_CH4ER{suffix}",
        albedo=f"{stem}_ALB{suffix}",
        quality=f"{stem}_FLG{suffix}",
        metadata=f"{stem}_META.json",
    )
    if not layers:
        return None
    # No specification of the metadata is public, so only what is plainly labelled is taken.
    leaves = list(_leaves(read_json(layers.pop("metadata")))) if "metadata" in layers else []
    units = {parse_unit(str(value)) for key, value in leaves if re.search(r"units?$", key)} - {None}
    factors = [v for key, v in leaves if key.endswith("ppb_to_molm2") and isinstance(v, float)]
    times = [str(value) for key, value in leaves if re.search(r"(start|acquisition)_?time", key)]
    return Delivery(
        unit=units.pop() if len(units) == 1 else None,
        sensor="ghgsat",
        time=times[0] if times else None,
        layers=layers,
        good_quality=1,
        mol_m2_per_ppb=factors[0] if factors and 1e-4 < factors[0] < 5e-4 else None,
    )


def delivery_of(path: Path) -> Delivery:
    if is_side_layer(path):
        raise InputError(
            f"{path.name} is an error, sensitivity, albedo or flag layer. Choose the enhancement file "
            "beside it; this one is then read with it."
        )
    return next(filter(None, (provider(path) for provider in (_emit, _carbon_mapper, _ghgsat))), Delivery())
