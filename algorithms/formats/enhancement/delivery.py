"""What a provider's file name tells: its unit, and the layers that lie beside it."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable

from ...base.files_read import looked_for

__all__ = ["Delivery", "Provider", "files_beside"]


@dataclass(frozen=True)
class Delivery:
    unit: str | None = None
    gas: str | None = None
    sensor: str | None = None
    time: str | None = None
    layers: dict[str, Path] = field(default_factory=dict)  # sigma, sensitivity, albedo, quality
    good_quality: float = 0  # the quality layer's value for a usable pixel
    mol_m2_per_ppb: float | None = None
    fill: tuple[float, ...] = ()  # values that stand for no data without being declared
    cutout: str | None = None  # as in `SceneInfo`


@dataclass(frozen=True)
class Provider:
    """The patterns are searched for in a file's name, in either case."""

    delivery: Callable[[Path], Delivery | None]  # None for a file that is not this provider's
    side_layers: str  # read along with the enhancement
    pictures: str | None = None  # delivered with it, and not read


def files_beside(path: Path, **patterns: str) -> dict[str, Path]:
    matches = {role: looked_for(path.parent, pattern) for role, pattern in patterns.items()}
    return {role: paths[-1] for role, paths in matches.items() if paths}
