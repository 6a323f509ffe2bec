"""Our own cut-out of a Sentinel-2 or Landsat product: one GeoTIFF with all that a retrieval needs."""

from __future__ import annotations

from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from rasterio.enums import Resampling

from ....base.account import Account
from ....base.errors import InputError
from ....base.grid import Box, Grid
from ....base.sensors import SWIR_BANDS
from ....base.times import format_time, parse_time
from ...containers.raster import grid_of, number_tag, on_grid, open_raster, read_on, tags_of
from ...outputs.geotiff import write_geotiff
from ..bands import Band, BandProduct
from ..reader import ProductPath, SensorReader

__all__ = ["READER", "Cutout", "is_window"]

_VERSION = 1
_MASK = "provider_mask"


@dataclass(frozen=True, eq=False)
class Cutout:
    grid: Grid
    layers: dict[str, np.ndarray]
    tags: dict[str, Any]

    @classmethod
    def of(cls, product: BandProduct, box: Box) -> Cutout:
        """With gains and offsets applied, and the visible bands on the grid of the others."""
        kind, grid = SWIR_BANDS[product.sensor], product.grid.crop(box)
        layers = {name: product.band(name).read(box) for name in kind.names}
        with ExitStack() as files:
            for name, band in zip(kind.colours, product.colours):
                layers[name] = replace(band, dataset=on_grid(band.dataset, grid, files, Resampling.average, 0)).read(
                    grid.box
                )
        if product.provider_mask:
            layers[_MASK] = product.provider_mask(grid)
        tags = {
            "PLUMEWORKS_WINDOW": _VERSION,
            "PRODUCT": product.name,
            "SENSOR": product.sensor,
            "ACQUISITION_TIME": format_time(product.time),
            "SUN_ZENITH": product.sun_zenith,
            "SUN_FROM": product.sun_from,
            "VIEW_ZENITH": product.view_zenith,
            "INPUTS": product.account.words or None,
            "SIMULATED": "yes" if product.simulated else None,
            "OFFSET_IN_DOUBT": "yes" if product.offset_in_doubt else None,
        }
        return cls(grid, layers, tags)

    def write(self, path: str | Path) -> None:
        write_geotiff(path, self.grid, self.layers, self.tags)


def is_window(path: Path) -> bool:
    if path.suffix.lower() in (".tif", ".tiff") and path.is_file():
        with suppress(InputError), open_raster(path) as dataset:
            return "PLUMEWORKS_WINDOW" in dataset.tags() and len(set(dataset.descriptions) - {None}) > 1
    return False


def _read(product: ProductPath) -> BandProduct:
    dataset = product.files.enter_context(open_raster(product.path))
    tags, numbers = tags_of(dataset), {name: number for number, name in enumerate(dataset.descriptions, 1)}
    if (number_tag(tags, "plumeworks_window") or 0) > _VERSION or tags.get("sensor") not in SWIR_BANDS:
        raise InputError(f"{product.path.name} comes from a newer Plumeworks. Update the plugin to open it.")
    kind, bands = SWIR_BANDS[tags["sensor"]], {name: Band(dataset, n, saturated=()) for name, n in numbers.items()}
    return BandProduct(
        tags.get("product", product.path.name),
        tags["sensor"],
        grid_of(dataset),
        bands,
        number_tag(tags, "sun_zenith"),
        number_tag(tags, "view_zenith"),
        parse_time(tags.get("acquisition_time", "")),
        Account.of(tags.get("inputs")),
        "simulated" in tags,
        tuple(bands[name] for name in kind.colours) if set(kind.colours) <= set(bands) else (),
        (lambda grid: read_on(dataset, numbers[_MASK], grid).astype(np.uint8)) if _MASK in numbers else None,
        "offset_in_doubt" in tags,
        tags.get("sun_from", "its metadata"),
    )


READER = SensorReader("multispectral", lambda product: is_window(product.path), _read, r".*_window\.tif")
