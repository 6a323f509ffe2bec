"""A detector's origins as plume rows."""

from __future__ import annotations

from ...base.plume import Plume
from ...base.scene import Scene
from ...base.times import format_time
from ...science.detection.origins import Origin

__all__ = ["as_plumes"]


def as_plumes(origins: list[Origin], scene: Scene) -> list[Plume]:
    """Rows ready for masking, numbered by rank."""
    places = zip(*scene.grid.lonlat([o.col for o in origins], [o.row for o in origins])) if origins else ()
    acquired = format_time(scene.info.time)
    return [
        Plume(plume_id=str(rank), origin_lon=float(lon), origin_lat=float(lat), acquired=acquired)
        for rank, (lon, lat) in enumerate(places, 1)
    ]
