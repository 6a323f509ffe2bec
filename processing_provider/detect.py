from __future__ import annotations

from typing import Any

from ..algorithms.base.wind import Wind
from ..algorithms.science.detection.detectors import Detector
from ..algorithms.workflows.plumes.settings import Settings
from .support import parameters as p
from .support.base import Algorithm, Run

_FIELDS = {
    "plume_id": str,
    "rank": int,
    "origin_lon": float,
    "origin_lat": float,
    "score": float,
    "peak_ppm_m": float,
    "found_px": int,
    "box_rate_kg_h": float,
    "box_sd_kg_h": float,
    "detector": str,
    "wind_m_s": float,
    "wind_from_deg": float,
    "acquired": str,
    "flags": str,
    "scene": str,
}


class Detect(Algorithm):
    """Searches a scene for plumes, and gives a ranked origin at the upwind end of each, in the raster's CRS.

    The score is in σ of the local noise. With a wind's speed and direction, each origin also has the divergence
    integral's growing-box rate. What looks like a feature of the ground has the flag surface, and is ranked last.

    Next: Analyze, or the dock's review queue.
    """

    TITLE, GROUP, NUMBERS = "Detect plumes", "plumes", {"COUNT": "Origins found"}

    def define(self) -> list[Any]:
        return [
            *p.enhancement(),
            *p.of_options(Detector),
            p.number("WIND_SPEED", "Wind speed (m/s)", "At 10 m.", high=60),
            p.number("WIND_FROM", "Wind from (°)", "Clockwise from true north. It tells the upwind end.", high=360),
            p.extent("Limits the search."),
            p.sink("OUTPUT", "Origins", f"Points with {', '.join(_FIELDS)}.", p.POINTS),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from qgis.core import QgsGeometry, QgsPointXY, QgsWkbTypes

        from ..algorithms.workflows.plumes.detect import as_plumes, search
        from .support.features import crs_of, make_feature, make_fields
        from .support.rasters import extent_outline, open_enhancement

        detector, wind, extent = run.build(Detector), run.build(Wind), extent_outline(run)
        with open_enhancement(run, run.build(Settings, method="auto")) as source:
            box = extent.box_in(source.grid, "EXTENT") if extent else source.grid.box
            origins = search(source, box, detector, wind, run.progress)
        fields, features = make_fields(_FIELDS), []
        for rank, (origin, plume) in enumerate(zip(origins, as_plumes(origins, source)), 1):
            values = vars(plume) | vars(origin) | {"rank": rank, "found_px": origin.pixels, "detector": detector.method}
            values |= {"wind_m_s": wind.wind_speed, "wind_from_deg": wind.wind_from, "scene": source.name}
            values["flags"] = "surface" if origin.on_surface else ""
            point = QgsGeometry.fromPointXY(QgsPointXY(*source.grid.transform * (origin.col, origin.row)))
            features.append(make_feature(fields, (values[name] for name in _FIELDS), point))
        run.write_features(
            "OUTPUT", fields, features, QgsWkbTypes.Type.Point, crs_of(source.grid.crs.to_wkt()), "origins"
        )
        run.log(f"{len(origins)} origins found.")
        return {"COUNT": len(origins)}
