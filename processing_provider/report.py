from __future__ import annotations

from typing import Any

from .support import parameters as p
from .support.base import Algorithm, Run


class Report(Algorithm):
    """Writes a plume layer as one self-contained HTML file, and as tables under Carbon Mapper's column names.

    It opens with a summary, an overview map and each source's rates over time, with non-detections and
    persistence. Each plume then has a printed page with its map, error budget, flags and settings. As in Carbon
    Mapper's own, the tables list detections only.
    """

    TITLE, GROUP, NUMBERS = "Report", "reporting", {"EXPORTED": "Detections in the tables"}

    def define(self) -> list[Any]:
        return [
            *p.table("Plumes", "From Analyze, Quantify, Batch or the dock."),
            p.text("TITLE", "Title", "At the top of the report.", "Methane plumes"),
            p.product("Scene", "For the maps, if it is no longer where the rows say.", "SCENE", optional=True),
            p.number("MAX_MAPS", "Most maps", "Later rows go without.", 100, 0, 5000, whole=True, advanced=True),
            p.report("OUTPUT"),
            p.file_output("CSV", "Carbon Mapper CSV", "The detections as a table.", "csv", False),
            p.file_output("GEOJSON", "Carbon Mapper GeoJSON", "The detections as points.", "geojson", False),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ..algorithms.base.errors import InputError
        from ..algorithms.formats.catalogues.carbon_mapper import carbon_mapper_csv, carbon_mapper_geojson, detections
        from ..algorithms.formats.tables.plume_table import is_ours
        from ..algorithms.workflows.reports.plumes import plume_report
        from .support.origins import plumes_of_rows
        from .support.rasters import raster_source
        from .support.tables import load_rows

        if not any(run.given(name) for name in ("OUTPUT", "CSV", "GEOJSON")):
            raise InputError("Nothing would be written. Give OUTPUT, CSV or GEOJSON.")
        rows, maps = load_rows(run, hints=("plume_id",)), run.value("MAX_MAPS")
        if not is_ours(rows.table):
            raise InputError(f"{rows.table.name} lacks the fields settings and mask_method. Use a layer from Analyze.")
        # A row without a map needs only its bounds, which its hull gives in a tenth of the memory.
        rows.geometries[maps:] = [_hull(geometry) for geometry in rows.geometries[maps:]]
        plumes = plumes_of_rows(rows, centres=True)
        del rows
        scene = raster_source(run, "SCENE")[0] if run.given("SCENE") else None
        run.write_texts(
            OUTPUT=lambda: plume_report(plumes, run.value("TITLE"), scene, maps, run.progress),
            CSV=lambda: carbon_mapper_csv(plumes),
            GEOJSON=lambda: carbon_mapper_geojson(plumes),
        )
        return {"EXPORTED": len(detections(plumes))}


def _hull(geometry: Any) -> Any:
    """But not of the two halves of a plume on the antimeridian."""
    box = geometry.boundingBox()
    return geometry if box.xMinimum() == -180 and box.xMaximum() == 180 else geometry.convexHull()
