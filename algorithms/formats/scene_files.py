"""Whether a scene is an enhancement raster or radiance, and which files in a folder are scenes."""

from __future__ import annotations

import re
from contextlib import ExitStack
from pathlib import Path

from ..base.account import Account
from ..base.errors import InputError
from ..base.sensors import SWIR_BANDS
from .containers.archives import ARCHIVE_FILES
from .containers.band_names import band_labels, best_enhancement, spectral_band
from .containers.raster import open_raster, refuse_picture, tags_of
from .enhancement.recognition import is_provider_companion
from .radiance.band_files import band_files, is_band_file
from .radiance.products import READERS, product_path, reader_of
from .radiance.reader import ProductPath

__all__ = ["kind_of", "scenes_in"]

_MAX_BROAD_BANDS = 16
_MAIN_FILES = "|".join([r".*\.(tiff?|nc4?|hdr|vrt|jp2)", ARCHIVE_FILES, *(reader.main_files for reader in READERS)])
_SIDECARS = r"\..*|.*\.(xml|ovr|json|txt|tfw|prj|qml|md5|imd|til|rpb)"


def _kind_of_raster(source: str) -> str:
    with open_raster(source) as dataset:
        refuse_picture(dataset)
        labels = band_labels(dataset)
    if len(labels) > _MAX_BROAD_BANDS + 8:
        return "hyperspectral"
    if sum(bool(spectral_band(label, SWIR_BANDS["sentinel2a"])) for label in labels.values()) > 1:
        return "enhancement" if best_enhancement(labels, "ch4", Account()) else "multispectral"
    if len(labels) > _MAX_BROAD_BANDS:
        return "hyperspectral"
    return "multispectral" if len(labels) > 6 and not any(labels.values()) else "enhancement"


def kind_of(source: str) -> str:
    """enhancement, multispectral or hyperspectral."""
    with ExitStack() as files:
        product = product_path(source, files)
        if product.path.suffix.lower() == ".hdr" or reader_of(product, "hyperspectral"):
            return "hyperspectral"
        if reader_of(product, "multispectral") or band_files(product.path):
            return "multispectral"
        if product.is_hdf5 or product.path.is_dir():
            return "enhancement"
        return _kind_of_raster(str(product.path) if product.path.exists() else source)


def _is_our_result(path: Path) -> bool:
    """Segmented plumes, a probability or a PoD map, left in the folder by an earlier run."""
    try:
        with open_raster(path) as dataset:
            tags, alone = tags_of(dataset), dataset.descriptions == ("enhancement",)
    except InputError:
        return False
    # Release 1.0.0 did not mark its segmented plumes, but they alone have one band and are not simulated.
    earlier = "plumeworks_format" in tags and alone and "simulated" not in tags
    return earlier or "segmented" in tags or tags.get("units") in ("probability", "kg/h")


def _is_product_folder(path: Path) -> bool:
    try:
        with ExitStack() as files:
            return bool(band_files(path)) or any(reader.recognises(ProductPath(path, files)) for reader in READERS)
    except InputError:
        return False


def _is_companion(path: Path) -> bool:
    envi_data = path.suffix.lower() != ".hdr" and any(Path(f"{p}.hdr").exists() for p in (path, path.with_suffix("")))
    return envi_data or is_provider_companion(path) or any(r.is_companion(path) for r in READERS) or is_band_file(path)


def _is_scene(path: Path) -> bool:
    if path.name.startswith("."):
        return False
    if path.is_dir():
        return path.suffix.lower() == ".safe" or _is_product_folder(path)
    named = re.fullmatch(_MAIN_FILES, path.name, re.IGNORECASE)
    return bool(named) and not _is_companion(path) and not (path.suffix.lower()[:4] == ".tif" and _is_our_result(path))


def scenes_in(folder: str | Path, account: Account | None = None) -> list[Path]:
    """One path for each product directly in a folder, without the files that are read along with it."""
    if not Path(folder).is_dir():
        raise InputError(f"{folder} is not a folder. Check the path.")
    is_scene = {path: _is_scene(path) for path in sorted(Path(folder).iterdir())}
    scenes = [path for path in is_scene if is_scene[path]]
    if not scenes:
        raise InputError(f"There is no scene in {folder}. Choose the folder that holds the files themselves.")
    others = [path for path in is_scene if not (is_scene[path] or re.fullmatch(_SIDECARS, path.name, re.IGNORECASE))]
    if account:
        passed = [path.name for path in others if not _is_companion(path)]
        account.say(f"{len(scenes)} scenes", *[f"{len(passed)} are no scenes: {', '.join(passed[:20])}"] * bool(passed))
    return scenes
