"""Open a raster and read a band as true values."""

from __future__ import annotations

import os
import warnings
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.shutil
from rasterio.crs import CRS
from rasterio.enums import ColorInterp, MaskFlags, Resampling
from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError
from rasterio.io import MemoryFile
from rasterio.vrt import WarpedVRT
from rasterio.windows import Window

from ...base.errors import InputError
from ...base.files_read import note_read, note_stamps
from ...base.grid import Box, Grid
from ...base.shown import AS_STORED, GDAL_PREFIXES, Shown
from .archives import inside_archive
from .documents import finite_number, parse_xml
from .failures import reading

__all__ = [
    "FILL_VALUE",
    "grid_of",
    "number_tag",
    "on_grid",
    "open_raster",
    "read_band",
    "read_on",
    "refuse_picture",
    "source_of",
    "tags_of",
    "undeclared_nodata",
    "with_crs",
    "without_ranges",
]

# So common, and so often undeclared, that it always counts as no data.
FILL_VALUE = -9999


def _note_files(dataset: Any, depth: int) -> None:
    """With the sidecars that GDAL would read if they were there, and the files behind a VRT."""
    for number, name in enumerate(dataset.files):
        if packed := inside_archive(name):
            note_read(packed[0])
        elif name.startswith("/vsi") and not name.startswith("/vsimem"):
            # Nothing tells whether a file on a server has changed.
            note_stamps({name: "remote"})
        else:
            note_read(name, f"{name}.aux.xml", f"{name}.msk")
        if number and depth and name.lower().endswith(".vrt"):
            with suppress(RasterioError), rasterio.open(name) as inner:
                _note_files(inner, depth - 1)


def open_raster(path: str | Path, **options: Any) -> Any:
    name = str(path)
    if not os.path.exists(name) and not name.upper().startswith(GDAL_PREFIXES):
        raise InputError(f"The file {name} does not exist. Check the path.")
    with reading(name), warnings.catch_warnings():
        # grid_of reports this as an error where it matters.
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        dataset = rasterio.open(name, **options)
    _note_files(dataset, 3)
    return dataset


def grid_of(dataset: Any, crs: str | None = None) -> Grid:
    """The dataset's grid. `crs` overrides the file's."""
    name = Path(dataset.name).name
    try:
        reference = CRS.from_user_input(crs) if crs else dataset.crs
    except CRSError:
        raise InputError(f"'{crs}' is no CRS. Write it like EPSG:32613.") from None
    if dataset.transform.is_identity and (dataset.gcps[0] or dataset.rpcs):
        raise InputError(
            f"{name} is placed only by ground control points or RPCs. Warp it to a map grid first "
            "(Raster > Projections > Warp)."
        )
    if not reference or not (reference.is_geographic or reference.is_projected):
        raise InputError(
            f"{name} has no CRS, so ground areas are unknown. Assign one (Raster > Projections) and retry."
        )
    if dataset.transform.is_identity or dataset.transform.is_degenerate:
        raise InputError(f"{name} is not georeferenced: it has no pixel size. Warp it to a map grid first.")
    return Grid(dataset.transform, reference, dataset.height, dataset.width)


def on_grid(
    dataset: Any, grid: Grid, files: ExitStack, how: Resampling = Resampling.nearest, empty: float | None = None
) -> Any:
    """The dataset itself if it lies on `grid`, else a view warped to it. `empty` stands in for its nodata."""
    own = grid_of(dataset, None if dataset.crs else grid.crs.to_wkt())
    if (own.shape, own.crs) == (grid.shape, grid.crs) and own.transform.almost_equals(grid.transform, 1e-9):
        return dataset
    target = {"crs": grid.crs, "transform": grid.transform, "height": grid.height, "width": grid.width}
    source = {"src_crs": own.crs, "src_nodata": empty if dataset.nodata is None else dataset.nodata}
    return files.enter_context(WarpedVRT(dataset, dtype="float32", nodata=np.nan, resampling=how, **source, **target))


def source_of(dataset: Any, band: int) -> tuple[Path, int] | None:
    """The one file and band behind a band of a VRT, which keeps neither their names nor their tags."""
    sources = list(dataset.tags(band, ns="vrt_sources").values()) if dataset.driver == "VRT" else []
    if len(sources) != 1:
        return None
    source = parse_xml(sources[0].encode(), dataset.name)
    named, number = source.find("SourceFilename"), source.findtext("SourceBand") or "1"
    if named is None or not number.isdigit():
        return None
    path = Path(dataset.name).parent / named.text if named.get("relativeToVRT") == "1" else Path(named.text)
    return (path, int(number)) if path.is_file() and path.suffix.lower() != ".vrt" else None


def with_crs(dataset: Any, crs: str | None, files: ExitStack) -> Any:
    """A view of the dataset in which this CRS is assigned."""
    if not crs:
        return dataset
    grid, view = grid_of(dataset, crs), files.enter_context(MemoryFile(filename=f"{Path(dataset.name).stem}.vrt"))
    rasterio.shutil.copy(dataset, view.name, driver="VRT")
    with rasterio.open(view.name, "r+") as editable:
        editable.crs = grid.crs
    return files.enter_context(rasterio.open(view.name))


def tags_of(dataset: Any, band: int = 1) -> dict[str, str]:
    """The file's and the band's tags, with keys in lower case."""
    tags = dataset.tags() | dataset.tags(band)
    if behind := source_of(dataset, band):
        with open_raster(behind[0]) as source:
            tags = tags_of(source, behind[1]) | tags
    return {key.lower().removeprefix("nc_global#"): value for key, value in tags.items()}


def number_tag(tags: dict[str, str], key: str) -> float | None:
    return finite_number(tags.get(key))


def refuse_picture(dataset: Any) -> None:
    """And a container, which has no pixels of its own."""
    if not dataset.count:
        names = ", ".join(name.rpartition(":")[2] for name in dataset.subdatasets[:20]) or "none is a raster"
        raise InputError(f"{Path(dataset.name).name} has no raster band of its own. Choose a sublayer: {names}.")
    colours = set(dataset.colorinterp)
    coloured = dataset.dtypes[0] == "uint8" and (dataset.count in (3, 4) or ColorInterp.red in colours)
    if ColorInterp.palette in colours or coloured:
        raise InputError(
            f"{Path(dataset.name).name} is a colour picture (palette or RGB), such as a quick look. Its "
            "pixels are colours, not measurements. Use the provider's concentration or radiance file."
        )


def without_ranges(values: np.ndarray, shown: Shown) -> np.ndarray:
    """Set the user's nodata to NaN, in place."""
    for low, high in shown.ranges:
        values[(values >= np.float32(low)) & (values <= np.float32(high))] = np.nan
    return values


def undeclared_nodata(raw: np.ndarray, limits: bool = False) -> np.ndarray:
    """What is no data whatever a file says. With `limits`, an integer type's ends too, but an unsigned one's zero."""
    missing = (raw == FILL_VALUE) if raw.dtype.kind in "if" and raw.itemsize > 1 else np.zeros(raw.shape, bool)
    if raw.dtype.kind == "f":
        missing |= ~(np.abs(raw) < min(1e30, float(np.finfo(raw.dtype).max)))
    elif limits and raw.dtype.kind in "iu":
        ends = np.iinfo(raw.dtype)
        missing |= (raw == ends.max) | ((raw <= ends.min + 1) & (ends.min < 0))
    return missing


def read_band(
    dataset: Any, band: int, box: Box, step: int = 1, limits: bool = False, shown: Shown = AS_STORED
) -> np.ndarray:
    """Read float32 values with scale and offset applied and NaN for no data, every `step`th pixel."""
    window = Window.from_slices(*box)
    shape = (-(-int(window.height) // step), -(-int(window.width) // step))
    with reading(dataset.name):
        raw = dataset.read(band, window=window, out_shape=shape)
        missing = undeclared_nodata(raw, limits)
        if MaskFlags.per_dataset in dataset.mask_flag_enums[band - 1]:
            missing |= dataset.read_masks(band, window=window, out_shape=shape) == 0
        elif dataset.count > band and dataset.colorinterp[-1] == ColorInterp.alpha:
            # GDAL takes it for a mask only in some types and layouts.
            missing |= ~(dataset.read(dataset.count, window=window, out_shape=shape) > 0)
    nodata = dataset.nodatavals[band - 1] if shown.keeps_declared else None
    if nodata is not None and abs(nodata) < 1e30:
        missing |= raw == (raw.dtype.type(nodata) if raw.dtype.kind == "f" else nodata)
    raw[missing] = 0
    scale, offset = dataset.scales[band - 1], dataset.offsets[band - 1]
    values = (raw if (scale, offset) == (1, 0) else raw * scale + offset).astype(np.float32, copy=False)
    values[missing] = np.nan
    return without_ranges(values, shown)


def read_on(dataset: Any, band: int, grid: Grid) -> np.ndarray:
    """A band of classes on another grid, with 0 where it has none."""
    with ExitStack() as files:
        return np.nan_to_num(read_band(on_grid(dataset, grid, files), band, grid.box)).astype(np.int32)
