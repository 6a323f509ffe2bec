"""EnMAP L1B (SWIR file, mapped by its RPCs) and L1C."""

from __future__ import annotations

import glob
import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from rasterio.rpc import RPC
from rasterio.transform import RPCTransformer
from scipy.interpolate import RectBivariateSpline

from ....base.errors import InputError
from ....base.files_read import looked_for
from ....base.times import parse_time
from ...containers.band_names import refuse_reflectance
from ...containers.documents import parse_xml, read_bytes, xml_number
from ...containers.failures import reading
from ...containers.raster import grid_of, open_raster
from ..cube import Cube, gdal_reader
from ..georeferencing import Mapping, already_mapped, from_geolocation
from ..reader import ProductPath, SensorReader

__all__ = ["READER"]

_BAND_KEYS = ("wavelengthCenterOfBand", "FWHMOfBand", "GainOfBand", "OffsetOfBand")
_RPC_AXES = {"line": "ROW", "samp": "COL", "lat": "LAT", "long": "LONG", "height": "HEIGHT"}


def _rpc_mapping(band: Any, shape: tuple[int, int], height_m: float) -> Mapping:
    values: dict[str, Any] = {
        f"{ours}_{part}": xml_number(band, f"{theirs}_{part.upper()}")
        for ours, theirs in _RPC_AXES.items()
        for part in ("off", "scale")
    }
    terms = {
        f"{ours}_{part}_coeff": [xml_number(band, f"{_RPC_AXES[ours]}_{part.upper()}_{n:02d}") for n in range(1, 21)]
        for ours in ("line", "samp")
        for part in ("num", "den")
    }
    if None in values.values() or any(None in row for row in terms.values()):
        raise InputError("The product's RPCs are incomplete, so it cannot be mapped. Use L1C.")
    # The inverse is iterative and slow, so it is solved on a lattice and interpolated.
    rows, cols = (np.linspace(0, size - 1, 9) for size in shape)
    lattice = [axis.ravel().tolist() for axis in np.meshgrid(rows, cols, indexing="ij")]
    with RPCTransformer(RPC(**values, **terms), RPC_PIXEL_ERROR_THRESHOLD=0.001) as transformer:
        places = transformer.xy(*lattice, zs=[height_m] * len(lattice[0]))
    lon, lat = (np.reshape(place, (9, 9)) for place in places)
    lon = lon[0, 0] + (lon - lon[0, 0] + 180) % 360 - 180
    return from_geolocation(*(RectBivariateSpline(rows, cols, v)(*map(np.arange, shape)) for v in (lon, lat)))


def _stem_of(path: Path) -> Path | None:
    """The path that all the product's files begin with."""
    path = next(iter(sorted(path.glob("*-METADATA.XML"))), path) if path.is_dir() else path
    match = re.fullmatch(r"(.+)-(METADATA|SPECTRAL_IMAGE\w*)", path.stem)
    return path.with_name(match[1]) if match else None


def _read(product: ProductPath) -> Cube:
    stem, files = _stem_of(product.path) or product.path, product.files

    def beside(part: str) -> Path | None:
        matches = looked_for(stem.parent, f"{glob.escape(stem.name)}-{part}.*")
        return next((file for file in matches if file.suffix.upper() not in (".HDR", ".OVR")), None)

    metadata = beside("METADATA")
    image = beside("SPECTRAL_IMAGE_SWIR") or beside("SPECTRAL_IMAGE") or beside("SPECTRAL_IMAGE_COG")
    refuse_reflectance(stem.name, [stem.name])
    if not (metadata and image):
        raise InputError(f"The METADATA.XML or the SWIR image of {stem.name} is missing. Put both in one folder.")
    root = parse_xml(read_bytes(metadata), metadata.name)
    if "L2" in (root.findtext("base/level") or ""):
        raise InputError(f"{stem.name} is surface reflectance (L2A). Use L1B or L1C, which are radiance.")
    dataset, raw = files.enter_context(open_raster(image)), "SWIR" in image.name.removeprefix(stem.name)
    first = int(xml_number(root, "product/image/vnir/channels") or 0) if raw else 0
    bands = root.findall("specific/bandCharacterisation/bandID")[first:]
    table = np.array([[xml_number(band, key) for key in _BAND_KEYS] for band in bands], float)
    if len(bands) != dataset.count or not np.isfinite(table).all():
        raise InputError(f"{metadata.name} does not describe the {dataset.count} bands of {image.name}.")
    height = xml_number(root, "specific/meanGroundElevation")
    if raw:
        number = first + int(np.abs(table[:, 0] - 2300).argmin()) + 1
        rpc = root.find(f"product/navigation/RPC/bandID[@number='{number}']")
        if rpc is None:
            raise InputError(f"{metadata.name} has no RPCs, so the scene cannot be mapped. Use L1C.")
        mapping = _rpc_mapping(rpc, dataset.shape, height or 0.0)
    else:
        mapping = already_mapped(grid_of(dataset))
    cloud = None
    if mask := beside("QL_QUALITY_CLOUD"):
        with open_raster(mask) as layer, reading(mask):
            cloud = layer.read(1) == 1 if layer.shape == dataset.shape else None
    sun, across, along = (
        xml_number(root, f"specific/{n}Angle/center") for n in ("sunElevation", "acrossOffNadir", "alongOffNadir")
    )
    return Cube(
        stem.name,
        "enmap",
        dataset.shape,
        table[:, 0],
        table[:, 1],
        gdal_reader(dataset),
        mapping,
        gain=100 * table[:, 2],
        offset=100 * table[:, 3],
        nodata=(65535, -32768),
        sun_zenith=None if sun is None else 90 - sun,
        # From 653 km, the Earth's curvature makes the angle at the ground a tenth larger than off nadir.
        view_zenith=1.1 * math.hypot(across or 0, along or 0),
        time=parse_time(root.findtext("base/temporalCoverage/startTime") or ""),
        elevation_m=height,
        flagged=None if cloud is None else cloud.__getitem__,
        resampled=not raw,
    )


READER = SensorReader(
    "hyperspectral",
    lambda product: _stem_of(product.path) is not None,
    _read,
    r".*-METADATA\.XML",
    lambda path: re.search(r"-(SPECTRAL_IMAGE|QL_)", path.name, re.IGNORECASE),
)
