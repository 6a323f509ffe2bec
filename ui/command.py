"""The qgis_process line that repeats what the dock shows."""

from __future__ import annotations

import shlex
import shutil
import sys
import uuid
from pathlib import Path

from qgis.core import QgsApplication

from ..algorithms.base.options import options_of
from ..algorithms.base.plume import Plume
from ..algorithms.base.wind import Wind
from ..algorithms.formats.outputs.geojson import write_geojson
from ..algorithms.workflows.plumes.settings import Settings


def _quoted(word: str) -> str:
    return f'"{word}"' if sys.platform == "win32" else shlex.quote(word)


def process_program(folder: Path, platform: str) -> str:
    """How to call qgis_process, given the folder of QGIS's own program."""
    if platform == "win32":
        # OSGeo4W has bin/qgis-ltr-bin.exe, and beside it bin/qgis_process-qgis-ltr.bat, which sets the paths.
        edition = Path(QgsApplication.prefixPath()).name
        found = [*folder.glob(f"qgis_process-{edition}.bat"), *sorted(folder.glob("qgis_process-*.bat"))]
        return f'"{found[0]}"' if found else "qgis_process"
    if platform == "darwin":
        found = [*folder.glob("qgis_process"), *folder.glob("bin/qgis_process")]
        return shlex.quote(str(found[0])) if found else "qgis_process"
    # Debian 12's wrapper is broken, and the program behind it works everywhere that it exists.
    return "qgis_process.bin" if shutil.which("qgis_process.bin") else "qgis_process"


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
    program = process_program(Path(QgsApplication.applicationDirPath()), sys.platform)
    return " ".join(
        [program, "run", f"plumeworks:{algorithm}", "--", *(_quoted(f"{k}={v}") for k, v in parameters.items())]
    )
