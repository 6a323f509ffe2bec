"""Whether a scene is an enhancement raster or radiance, and which files in a folder are scenes."""

from __future__ import annotations

import re
from contextlib import ExitStack
from pathlib import Path

from ..errors import InputError
from .hyperspectral import HDF5_SUFFIXES
from .multispectral import open_delivered
from .netcdf import NetCDF
from .providers import is_side_layer
from .raster import open_raster, refuse_picture
from .total_column import netcdf_path

__all__ = ["kind_of", "scenes_in"]

_MAX_BROAD_BANDS = 16
_SCENE = re.compile(r".*(\.(tiff?|nc4?|h5|he5|hdr|zip|safe|imd)|_MTL\.txt|-METADATA\.XML)", re.IGNORECASE)
_PART = re.compile(
    r".*([_-](obs|glt|loc|igm)([_.].*|$)|-(SPECTRAL_IMAGE|QL_).*|_(plume|rgb|ime-cmf-mask)\.tif)|L[CO]0[89]_L\w+_T[12]_\w+\.TIF|\..*",
    re.IGNORECASE,
)


def kind_of(source: str) -> str:
    """enhancement, multispectral or hyperspectral."""
    path = netcdf_path(source) or Path(source)
    if path.suffix.lower() in HDF5_SUFFIXES:
        with NetCDF(path) as file:
            return "enhancement" if "xch4" in file else "hyperspectral"
    if path.suffix.lower() == ".hdr" or re.search(r"-(METADATA|SPECTRAL_IMAGE)", path.name):
        return "hyperspectral"
    with ExitStack() as files:
        if open_delivered(source, files):
            return "multispectral"
        dataset = files.enter_context(open_raster(source))
        refuse_picture(dataset)
        labelled = all(re.fullmatch(r"B\d+A?", label or "") for label in dataset.descriptions)
        if dataset.count > _MAX_BROAD_BANDS:
            return "hyperspectral"
        return "multispectral" if labelled or (dataset.count > 6 and not any(dataset.descriptions)) else "enhancement"


def scenes_in(folder: str | Path) -> list[Path]:
    """One path for each product directly in a folder, without the files that are read along with it."""
    if not Path(folder).is_dir():
        raise InputError(f"{folder} is not a folder. Check the path.")
    paths = [path for path in sorted(Path(folder).iterdir()) if _SCENE.fullmatch(path.name)]
    described = {path.stem for path in paths if path.suffix.lower() == ".imd"}
    scenes = [
        path
        for path in paths
        if not (_PART.fullmatch(path.name) or is_side_layer(path))
        and not (path.suffix.lower() != ".imd" and re.sub(r"_R\d+C\d+", "", path.stem) in described)
    ]
    if not scenes:
        raise InputError(f"There is no scene in {folder}. Choose the folder that holds the files themselves.")
    return scenes
