from __future__ import annotations

from typing import Any

from .support import parameters as p
from .support.base import Algorithm, Run


class Report(Algorithm):
    """Writes a plume layer as one self-contained HTML file, and as tables under Carbon Mapper's column names.

    Each plume has its map, error budget, flags and settings; each source its rates over time, with
    non-detections and persistence. As in Carbon Mapper's own, the tables list detections only.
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
        from .support.origins import load_plumes
        from .support.rasters import raster_source

        if not any(run.given(name) for name in ("OUTPUT", "CSV", "GEOJSON")):
            raise InputError("Nothing would be written. Give OUTPUT, CSV or GEOJSON.")
        plumes, rows = load_plumes(run, "INPUT", centres=True)
        if not is_ours(rows.table):
            raise InputError(f"{rows.table.name} lacks the fields settings and mask_method. Use a layer from Analyze.")
        scene = raster_source(run, "SCENE")[0] if run.given("SCENE") else None
        run.write_texts(
            OUTPUT=lambda: plume_report(plumes, run.value("TITLE"), scene, run.value("MAX_MAPS"), run.progress),
            CSV=lambda: carbon_mapper_csv(plumes),
            GEOJSON=lambda: carbon_mapper_geojson(plumes),
        )
        return {"EXPORTED": len(detections(plumes))}
