"""GeoTIFF outputs, and the tags by which an enhancement raster describes itself."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Callable

import numpy as np
import rasterio
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError
from rasterio.windows import Window

from ...base.errors import OutputError
from ...base.grid import Box, Grid
from ...base.scene import Scene, SceneInfo
from ...base.times import format_time
from .atomic import flush, move_in, not_whole, staged

__all__ = ["ENHANCEMENT_BANDS", "FORMAT_VERSION", "create_geotiff", "enhancement_tags", "write_geotiff", "write_scene"]

FORMAT_VERSION = 1
ENHANCEMENT_BANDS = ("enhancement", "sigma")
_SIDECARS = (".aux.xml", ".ovr", ".ovr.aux.xml", ".msk", ".aux")


def enhancement_tags(info: SceneInfo, **more: Any) -> dict[str, Any]:
    return {
        "PLUMEWORKS_FORMAT": FORMAT_VERSION,
        "UNITS": "ppm_m",
        "GAS": info.gas,
        "SENSOR": info.sensor,
        "ACQUISITION_TIME": format_time(info.time),
        "ELEVATION_M": info.elevation_m,
        "RETRIEVAL": info.retrieval,
        "TABLE_LIMIT_PPM_M": info.table_limit_ppm_m,
        "SIMULATED": "yes" if info.simulated else None,
        "CLIPPED": "yes" if info.clipped else None,
        "CUTOUT": info.cutout,
        "INPUTS": info.made_from,
        "RADIANCE": info.radiance,
    } | more


def _checksum(values: np.ndarray) -> tuple[int, int]:
    """The sum leaves out the signs, since that of a NaN is not kept. The count tells a lost block of zeros."""
    bits = values.view(np.uint32)
    return int(bits.sum(dtype=np.uint32)) & 0x7FFFFFFF, np.count_nonzero(bits)


@contextmanager
def create_geotiff(
    path: str | Path, grid: Grid, bands: Sequence[str], tags: Mapping[str, Any]
) -> Iterator[Callable[[Box, Sequence[np.ndarray]], None]]:
    """Yield a function that writes one window of all bands. `tags` is read last, so it may still grow."""
    if Path(path).suffix.lower() not in (".tif", ".tiff"):
        raise OutputError(f"Rasters are written as GeoTIFF, so the output must end in .tif, not {path}.")
    # Noise does not compress, so compression would only cost time.
    layout = {"tiled": True, "interleave": "band", "bigtiff": "if_safer", "nodata": np.nan}
    written: list[tuple[int, Window, tuple[int, int]]] = []
    with staged(path) as scratch:
        try:
            with rasterio.open(
                scratch, "w", "GTiff", grid.width, grid.height, len(bands), grid.crs, grid.transform,
                "float32", **layout,
            ) as dataset:  # fmt: skip

                def write(box: Box, layers: Sequence[np.ndarray]) -> None:
                    for number, layer in enumerate(layers, 1):
                        values, window = layer.astype("f4", copy=False), Window.from_slices(*box)
                        dataset.write(values, number, window=window)
                        written.append((number, window, _checksum(values)))

                yield write
                dataset.descriptions = tuple(bands)
                dataset.update_tags(**{key: value for key, value in tags.items() if value is not None})
            # GDAL reports no error when it closes a file.
            with rasterio.open(scratch) as dataset, ThreadPoolExecutor(1) as meanwhile:
                flushed = meanwhile.submit(flush, scratch)
                sums = (_checksum(dataset.read(number, window=window)) == total for number, window, total in written)
                if dataset.descriptions != tuple(bands) or not all(sums):
                    raise not_whole(path, "some of it differs")
                flushed.result()
        except (RasterioError, CPLE_BaseError) as error:
            raise not_whole(path, error.__cause__ or error) from error
        # An earlier file's overviews and statistics would mislead QGIS.
        move_in(scratch, [f"{scratch.stem}.aux", *(scratch.name + suffix for suffix in _SIDECARS)])


def write_geotiff(path: str | Path, grid: Grid, bands: Mapping[str, np.ndarray], tags: Mapping[str, Any]) -> None:
    with create_geotiff(path, grid, list(bands), tags) as write:
        write(grid.box, list(bands.values()))


def write_scene(path: str | Path, scene: Scene, **tags: Any) -> None:
    layers = {**dict(zip(ENHANCEMENT_BANDS, (scene.values, scene.sigma))), **scene.surface, "screened": scene.screened}
    bands = {name: layer for name, layer in layers.items() if layer is not None}
    write_geotiff(path, scene.grid, bands, enhancement_tags(scene.info, **tags))
