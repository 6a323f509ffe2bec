from __future__ import annotations

from typing import Any

from ..algorithms.base.detection import DETECTION_FIELDS
from ..algorithms.base.wind import Wind
from ..algorithms.science.detection.detectors import Detector
from ..algorithms.workflows.plumes.settings import Settings
from .support import parameters as p
from .support.base import Algorithm, Run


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
            p.sink("OUTPUT", "Origins", f"Points with {', '.join(DETECTION_FIELDS)}.", p.POINTS),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from qgis.core import QgsGeometry, QgsPointXY, QgsWkbTypes

        from ..algorithms.workflows.plumes.detect import as_detections, search
        from .support.features import crs_of, make_feature, make_fields
        from .support.rasters import extent_outline, open_enhancement

        detector, wind, extent = run.build(Detector), run.build(Wind), extent_outline(run)
        with open_enhancement(run, run.build(Settings, method="auto")) as source:
            box = extent.box_in(source.grid, "EXTENT") if extent else source.grid.box
            origins = search(source, box, detector, wind, run.progress)
        fields, features = make_fields(DETECTION_FIELDS), []
        for origin, row in zip(origins, as_detections(origins, source, detector, wind)):
            point = QgsGeometry.fromPointXY(QgsPointXY(*source.grid.transform * (origin.col, origin.row)))
            features.append(make_feature(fields, vars(row).values(), point))
        run.write_features(
            "OUTPUT", fields, features, QgsWkbTypes.Type.Point, crs_of(source.grid.crs.to_wkt()), "origins"
        )
        run.log(f"{len(origins)} origins found.")
        return {"COUNT": len(origins)}
