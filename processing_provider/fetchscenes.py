from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterFolderDestination

from ..algorithms.workflows.scenes.search_options import Fetch
from .support import parameters as p
from .support.base import Algorithm, Run
from .support.network import login_parameter


class FetchScenes(Algorithm):
    """Reads a window around each site from Sentinel-2 or Landsat scenes on a server, into a folder.

    This goes online. Each window is one GeoTIFF with its bands, angles and time, so all later steps work offline.
    Run it again with the same folder to resume, or to add new dates. It never reads a bucket that may bill the reader.

    Next: Batch of scenes, with this folder, the sites and REFERENCES.
    """

    TITLE, GROUP = "Fetch scenes", "scenes"
    NUMBERS = {"FETCHED": "Windows fetched", "KEPT": "Windows that were there", "FAILED": "Scenes not fetched"}

    def define(self) -> list[Any]:
        return [
            p.layer("INPUT", "Scenes", "From Find scenes."),
            p.layer("SITES", "Sites", "Points, or a table with lon and lat."),
            *p.of_options(Fetch),
            login_parameter("From QGIS's authentication store. It is sent to the server of each scene's bands."),
            p.described(QgsProcessingParameterFolderDestination("OUTPUT", "Folder of windows"), "Made if need be."),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ..algorithms.workflows.scenes.fetch import fetch_scenes
        from .support.footprints import load_footprints, site_places, web_of

        scenes, places, folder = load_footprints(run), site_places(run), run.get("FileOutput", "OUTPUT")
        done = fetch_scenes(scenes, places, Path(folder), run.build(Fetch), web_of(run), run.warn)
        run.log(f"{done.windows} windows fetched, {done.kept} were there, and {done.failed} scenes failed.")
        return {"OUTPUT": folder, "FETCHED": done.windows, "KEPT": done.kept, "FAILED": done.failed}
