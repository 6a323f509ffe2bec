"""Whether a scene is an enhancement raster or radiance, and which files in a folder are scenes."""

from __future__ import annotations

import re
from contextlib import ExitStack
from pathlib import Path

from ..base.errors import InputError
from .containers.netcdf import NetCDF
from .containers.raster import open_raster, refuse_picture
from .enhancement.recognition import is_provider_companion
from .enhancement.total_column import netcdf_path
from .radiance.products import READERS, open_delivered, product_path, reader_of
from .radiance.reader import HDF5_SUFFIXES

__all__ = ["kind_of", "scenes_in"]

_MAX_BROAD_BANDS = 16
_MAIN_FILES = "|".join([r".*\.(tiff?|nc4?|hdr)", *(reader.main_files for reader in READERS)])


def kind_of(source: str) -> str:
    """enhancement, multispectral or hyperspectral."""
    path = netcdf_path(source) or Path(source)
    if path.suffix.lower() in HDF5_SUFFIXES:
        with NetCDF(path) as file:
            return "enhancement" if "xch4" in file else "hyperspectral"
    with ExitStack() as files:
        if path.suffix.lower() == ".hdr" or reader_of(product_path(source, files), "hyperspectral"):
            return "hyperspectral"
        if open_delivered(source, files):
            return "multispectral"
        dataset = files.enter_context(open_raster(source))
        refuse_picture(dataset)
        labelled = all(re.fullmatch(r"B\d+A?", label or "") for label in dataset.descriptions)
        if dataset.count > _MAX_BROAD_BANDS:
            return "hyperspectral"
        return "multispectral" if labelled or (dataset.count > 6 and not any(dataset.descriptions)) else "enhancement"


def _is_scene(path: Path) -> bool:
    if path.name.startswith(".") or not re.fullmatch(_MAIN_FILES, path.name, re.IGNORECASE):
        return False
    return not (is_provider_companion(path) or any(reader.is_companion(path) for reader in READERS))


def scenes_in(folder: str | Path) -> list[Path]:
    """One path for each product directly in a folder, without the files that are read along with it."""
    if not Path(folder).is_dir():
        raise InputError(f"{folder} is not a folder. Check the path.")
    scenes = list(filter(_is_scene, sorted(Path(folder).iterdir())))
    if not scenes:
        raise InputError(f"There is no scene in {folder}. Choose the folder that holds the files themselves.")
    return scenes
