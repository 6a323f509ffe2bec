from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessing

from ..algorithms.base.errors import InputError
from ..algorithms.workflows.scenes.search_options import Query
from .support import parameters as p
from .support.base import Algorithm, Run
from .support.network import login_parameter


class FindScenes(Algorithm):
    """Lists the scenes of a STAC catalogue that cover some sites or an extent, as a layer of footprints.

    This goes online. The default, Sentinel-2 L1C from Earth Search, needs no account. It needs the Python package
    pystac-client. No live service has been tried.

    Next: Fetch scenes.
    """

    TITLE, GROUP = "Find scenes", "scenes"
    NUMBERS = {"SCENES": "Scenes"}

    def define(self) -> list[Any]:
        polygons = QgsProcessing.SourceType.TypeVectorPolygon
        return [
            p.layer("SITES", "Sites", "Points, or a table with lon and lat.", optional=True),
            p.extent("In place of sites."),
            *p.of_options(Query),
            login_parameter("From QGIS's authentication store. It is sent to the catalogue's server alone."),
            p.sink("OUTPUT", "Scenes", "One footprint a scene, with its time and cloud cover.", polygons),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ..algorithms.base.account import Account
        from ..algorithms.workflows.scenes.find import find_scenes
        from .support.footprints import site_places, web_of, write_footprints
        from .support.rasters import extent_outline

        if run.given("SITES") == run.given("EXTENT"):
            raise InputError("Give either SITES or EXTENT.")
        if (extent := extent_outline(run)) and not extent.crs:
            raise InputError("EXTENT has no CRS. Write it as xmin,xmax,ymin,ymax [EPSG:4326].")
        query, places = run.build(Query), [] if extent else site_places(run)
        run.accounts.append(("CATALOGUE", account := Account()))
        scenes = find_scenes(query, places, extent, web_of(run), account)
        if not scenes:
            run.warn("No scene was found. Check the dates, MAX_CLOUD and COLLECTION.")
        write_footprints(run, scenes)
        return {"SCENES": len(scenes)}
