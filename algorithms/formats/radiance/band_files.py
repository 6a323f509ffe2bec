"""A multispectral scene that comes as one file a band."""

from __future__ import annotations

import os
import re
from pathlib import Path

from ...base.errors import InputError
from ...base.files_read import looked_for, note_read
from ..containers.documents import parse_xml, read_bytes

__all__ = ["band_files", "is_band_file", "metadata_beside"]

_BAND_FILE = re.compile(
    r"(?P<before>.*?)(?<![a-z\d])(?P<band>B\d\d?|B8A|swir(?:16|22))(?:_[126]0m)?(?![a-z\d])(?P<after>.*\.(?:tiff?|jp2))",
    re.IGNORECASE,
)
_TILE_PATHS = {
    "tile_id": ".//TILE_ID",
    "sensing_time": ".//SENSING_TIME",
    "sun_zenith": ".//Mean_Sun_Angle/ZENITH_ANGLE",
    "view_zenith": ".//Mean_Viewing_Incidence_Angle[@bandId='12']/ZENITH_ANGLE",
    "radio_add_offset": ".//RADIO_ADD_OFFSET[@band_id='12']",
    "processing_baseline": ".//PROCESSING_BASELINE",
    "processing_level": ".//PROCESSING_LEVEL",
    "spacecraft_name": ".//SPACECRAFT_NAME",
}
_METADATA_FILES = ("metadata.xml", "MTD_TL.xml", "granule_metadata.xml", "product_metadata.xml", "MTD_MSIL1C.xml")


def _scenes(folder: Path) -> dict[tuple[str, str], list[Path]]:
    """The files whose names differ only in the band."""
    scenes: dict[tuple[str, str], list[Path]] = {}
    for file in looked_for(folder, "*[BbRr][0-9]*"):
        if match := _BAND_FILE.fullmatch(file.name):
            scenes.setdefault((match["before"], match["after"]), []).append(file)
    # Two rasters of the wells B1 and B2 are no scene.
    return {key: files for key, files in scenes.items() if any(map(_is_methane_band, files)) and len(files) > 1}


def _is_methane_band(file: Path) -> bool:
    return bool(re.search(r"(?i)(?<![a-z\d])(B12|B0?7|swir22)(?![a-z\d])", file.name))


def band_files(path: Path) -> list[Path]:
    """Those in a folder, or those that belong with one of them. Empty for anything else."""
    if not path.is_dir():
        found = _scenes(path.parent).values() if path.is_file() and _BAND_FILE.fullmatch(path.name) else ()
        return next((files for files in found if Path(os.path.abspath(path)) in files), [])
    scenes = list(_scenes(path).values())
    if len(scenes) > 1:
        names = ", ".join(files[-1].name for files in scenes[:6])
        raise InputError(f"{path.name} holds the bands of several scenes ({names}). Choose a band file of one.")
    return scenes[0] if scenes else []


def is_band_file(path: Path) -> bool:
    """Whether it is read along with another, which stands for their scene."""
    files = band_files(path) if path.is_file() else []
    return bool(files) and Path(os.path.abspath(path)) != [file for file in files if _is_methane_band(file)][-1]


def metadata_beside(band_file: Path) -> dict[str, str]:
    """As tags, from the documents that come with a Sentinel-2 tile on AWS or in a granule's folder."""
    folder = band_file.parent.parent if band_file.parent.name == "IMG_DATA" else band_file.parent
    tags: dict[str, str] = {}
    note_read(*(folder / name for name in _METADATA_FILES))
    for path in (folder / name for name in _METADATA_FILES if (folder / name).is_file()):
        document = parse_xml(read_bytes(path), path.name)
        tags |= {key: text for key, where in _TILE_PATHS.items() if (text := document.findtext(where))}
    return tags
