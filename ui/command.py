"""The qgis_process line that repeats what the dock shows."""

from __future__ import annotations

import shlex
import shutil
import sys
import uuid
from pathlib import Path

from ..algorithms.base.options import options_of
from ..algorithms.base.plume import Plume
from ..algorithms.base.wind import Wind
from ..algorithms.formats.outputs.geojson import write_geojson
from ..algorithms.workflows.plumes.settings import Settings


def _quoted(word: str) -> str:
    return f'"{word}"' if sys.platform == "win32" else shlex.quote(word)


def command_for(plume: Plume, from_origin: bool, folder: Path) -> str:
    """Unless the origin alone gives this mask and background, the plume is written to `folder` and quantified."""
    if from_origin:
        algorithm, options = "analyze", options_of(Settings)
        given = {"ORIGIN": f"{plume.origin_lon!r},{plume.origin_lat!r} [EPSG:4326]"}
    else:
        algorithm, options = "quantify", options_of(Settings, "read", "method", "rate")
        given = {"PLUMES": str(folder / f"mask-{uuid.uuid4().hex[:8]}.geojson")}
        write_geojson(given["PLUMES"], [plume])
    options |= options_of(Wind, "wind")
    recorded = {
        name.upper(): value
        for name, value in plume.recorded.items()
        if name in options and value != options[name].default
    }
    parameters = {"INPUT": plume.scene, **given, **recorded, "OUTPUT": "plume.gpkg"}
    # Debian 12's qgis_process wrapper is broken, and the program behind it works everywhere that it exists.
    program = "qgis_process.bin" if shutil.which("qgis_process.bin") else "qgis_process"
    return " ".join(
        [program, "run", f"plumeworks:{algorithm}", "--", *(_quoted(f"{k}={v}") for k, v in parameters.items())]
    )
