"""GHGSat's level 2: the enhancement, with its error, albedo, flags and metadata."""

from __future__ import annotations

import glob
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ....base.units import parse_unit
from ...containers.documents import read_json
from ..delivery import Delivery, Provider, files_beside

__all__ = ["PROVIDER"]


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


def _delivery(path: Path) -> Delivery | None:
    match = re.fullmatch(r"(.+)_CH4(PL)?(\.tiff?)", path.name, re.IGNORECASE)
    if not match:
        return None
    stem, suffix = glob.escape(match[1]), match[3]
    layers = files_beside(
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


PROVIDER = Provider(_delivery, r"_(CH4ER|ALB|FLG)\.tiff?$")
