"""What a worker is asked to do with one scene."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...base.network import Network
from ...base.plume import ORIGIN_FIELDS, Plume
from ...base.version import VERSION
from ...base.wind import Wind
from ...formats.radiance.acquisition import Acquisition
from ...formats.weather.wind_source import WindSource
from ..plumes.settings import Settings
from .windows import Window

__all__ = ["Job", "Recipe", "packed", "site_in"]


def packed(row: int, origin: Plume) -> tuple[Any, ...]:
    """An input row's number and origin, in a tenth of the memory."""
    return row, *(getattr(origin, name) for name in ORIGIN_FIELDS)


def site_in(scene: str, site: Plume) -> Plume:
    """A site as an origin in one scene: the row is named after both, and its source after the site."""
    return replace(site, plume_id=f"{Path(scene).stem}-{site.plume_id}", source_id=site.source_id or site.plume_id)


@dataclass(frozen=True)
class Recipe:
    """What all jobs of a run share."""

    settings: Settings
    acquisition: Acquisition
    wind: Wind
    wind_source: WindSource
    detect: str
    retrieval: str
    references: int = 0


@dataclass(frozen=True)
class Job:
    """An origin without a place asks for a search."""

    scene: str
    rows: tuple[tuple[Any, ...], ...]  # from `packed`
    recipe: Recipe
    retrieved: str
    references: tuple[str, ...] = ()
    sites: bool = False  # the origins are sites, of which only some lie in this scene
    network: Network = Network()
    version: str = VERSION
    windows: tuple[Window, ...] = ()  # in a series: the scene's own, then those of the dates it may be compared to

    @property
    def origins(self) -> list[tuple[int, Plume]]:
        return [(row, Plume(**dict(zip(ORIGIN_FIELDS, values)))) for row, *values in self.rows]

    @property
    def raster(self) -> str:
        """Where its retrieval is kept."""
        return str(Path(self.retrieved) / f"{Path(self.scene).stem}_{self.key()[:8]}.tif")

    def key(self) -> str:
        """What is asked. The state file adds the files that the answer was read from."""
        asked = [self.scene, self.references, self.rows, self.recipe, self.sites, self.version, self.windows]
        return hashlib.sha256(repr(asked).encode()).hexdigest()
