"""One row of a layer of detected origins."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from .options import field_kinds

__all__ = ["DETECTION_FIELDS", "Detection"]


@dataclass(frozen=True)
class Detection:
    """The upwind end of what may be a plume. `analyze` tells whether it is one."""

    plume_id: str
    rank: int
    origin_lon: float
    origin_lat: float
    score: float  # in σ of the local noise
    peak_ppm_m: float
    found_px: int
    box_rate_kg_h: float | None  # the divergence integral's, with a wind's speed and direction
    box_sd_kg_h: float | None
    detector: str
    wind_m_s: float | None
    wind_from_deg: float | None
    acquired: str | None
    flags: str  # surface, or empty
    scene: str | None

    @property
    def origin(self) -> tuple[float, float]:
        return self.origin_lon, self.origin_lat

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        point = {"type": "Point", "coordinates": self.origin}
        return {"type": "Feature", "geometry": point, "properties": asdict(self)}


DETECTION_FIELDS = field_kinds(Detection)
