"""Open a catalogue's Sentinel-2 or Landsat scene in place, as a delivered one is opened."""

from __future__ import annotations

import re
import tempfile
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import urlsplit

from ...base.account import Account
from ...base.errors import InputError
from ...base.sensors import SWIR_BANDS, recognise_sensor
from ..containers.documents import finite_number, parse_xml, read_bytes, xml_number
from ..containers.odl import read_metadata
from ..containers.raster import grid_of, open_raster
from ..radiance.bands import Band, BandProduct
from ..radiance.products import with_sun
from ..radiance.sensors.landsat import read_landsat
from ..radiance.sensors.sentinel2 import Safe, read_safe, tile_geometry
from .items import Footprint, time_of
from .ranges import remote_raster
from .web import Refused, Web, is_web, server_of

__all__ = ["open_remote"]

_COLOURS = ("red", "green", "blue")
_PRODUCT_NAME = r"S2[A-D]_MSIL1C_\d{8}T\d{6}_N\d{4}_R\d{3}_T(\d\d)([A-Z])([A-Z]{2})_\d{8}T\d{6}"


@dataclass(frozen=True)
class _Files:
    web: Web
    stack: ExitStack

    def content(self, href: str) -> bytes:
        return self.web.get(href).body if "://" in href else read_bytes(href)

    def raster(self, href: str) -> Any:
        return self.stack.enter_context(remote_raster(self.web, href) if "://" in href else open_raster(href))


class _MirroredSafe(Safe):
    """A server lists no folders, but the product's metadata names its images."""

    def __init__(self, root: str, files: _Files) -> None:
        self.name, self._root, self._files = root.rpartition("/")[2], root, files
        self._documents = {"MTD_MSIL1C.xml": files.content(f"{root}/MTD_MSIL1C.xml")}
        listed = parse_xml(self._documents["MTD_MSIL1C.xml"], "MTD_MSIL1C.xml")
        self.names = ["MTD_MSIL1C.xml", *(images := [f"{file.text}.jp2" for file in listed.iter("IMAGE_FILE")])]
        granule = images[0].partition("/IMG_DATA")[0] if images else ""
        mask = (
            "MSK_CLASSI_B00.jp2" if (xml_number(listed, ".//PROCESSING_BASELINE") or 0) >= 4 else "MSK_CLOUDS_B00.gml"
        )
        self.names.append(f"{granule}/MTD_TL.xml")
        # Our own screen can do without the provider's mask.
        with suppress(Refused):
            files.web.get(f"{root}/{granule}/QI_DATA/{mask}", {"Range": "bytes=0-0"})
            self.names.append(f"{granule}/QI_DATA/{mask}")

    def content(self, member: str) -> bytes:
        return self._documents.get(member) or self._files.content(f"{self._root}/{member}")

    def raster(self, member: str, halved: bool = False) -> Any:
        return self._files.raster(f"{self._root}/{member}")


def _address(asset: dict[str, Any]) -> str | None:
    """None for a bucket, whose owner may bill the reader."""
    for one in (asset, *(asset.get("alternate") or {}).values()):
        href = one.get("href", "")
        if not one.get("storage:requester_pays") and (is_web(href) or (one is asset and "://" not in href)):
            return href
    return None


def _gain_and_offset(asset: dict[str, Any], properties: dict[str, Any], dataset: Any) -> tuple[float, float, str]:
    """For `Band`, and where they come from."""
    told = {**asset, **next(iter(asset.get("raster:bands") or asset.get("bands") or ()), {})}
    scale, offset = (told.get(key, told.get(f"raster:{key}")) for key in ("scale", "offset"))
    if (dataset.scales[0], dataset.offsets[0]) != (1, 0):
        return 1.0, 0.0, "the file's own scale and offset"
    if scale and offset is not None:
        return scale, offset / scale, f"offset {offset / scale:g} from the catalogue"
    if dataset.dtypes[0].startswith("float"):
        return 1.0, 0.0, "values as stored"
    named = re.search(r"_N(\d\d)\d\d_", str(properties.get("s2:product_uri")))
    baseline = finite_number(
        properties.get("s2:processing_baseline") or properties.get("processing:version") or (named and named[1])
    )
    if baseline is None:
        raise InputError("The catalogue tells neither the offset nor the baseline, so reflectances are unknown.")
    return 1e-4, -1000.0 * (baseline >= 4), f"offset {-1000 * (baseline >= 4)} from baseline {baseline:05.2f}"


def _sentinel2(scene: Footprint, sensor: str, hrefs: dict[str, str], files: _Files) -> BandProduct:
    assets, properties, account = scene.details["assets"], scene.details["properties"], Account()

    def band(role: str) -> Band:
        if (dataset := files.raster(hrefs[role])).count > 1:
            raise InputError(f"Its asset {role} has {dataset.count} bands, not one.")
        gain, offset, words = _gain_and_offset(assets[role], properties, dataset)
        account.say(words)
        return Band(dataset, 1, gain, offset)

    bands = {"B11": band("swir16"), "B12": band("swir22")}
    colours: tuple[Band, ...] = ()
    try:
        colours = tuple(map(band, _COLOURS)) if set(_COLOURS) <= set(hrefs) else ()
    except Refused:
        account.say("a visible band is missing on the server")
    elevation, view = (
        finite_number(str(properties.get(f"view:{key}"))) for key in ("sun_elevation", "incidence_angle")
    )
    sun, time = None if elevation is None else 90 - elevation, time_of(properties)
    with suppress(Refused):
        if "tile" in hrefs:
            own_sun, own_view, own_time = tile_geometry(parse_xml(files.content(hrefs["tile"]), "The tile's metadata"))
            sun, view, time = own_sun or sun, own_view or view, time or own_time
    grid = grid_of(bands["B12"].dataset)
    return BandProduct(scene.scene_id, sensor, grid, bands, sun, view, time, account, colours=colours)


def _landsat(scene: Footprint, hrefs: dict[str, str], files: _Files) -> BandProduct:
    if "mtl" not in hrefs:
        raise InputError("It has no MTL asset, which holds Landsat's calibration.")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"MTL{PurePosixPath(urlsplit(hrefs['mtl']).path).suffix}"
        path.write_bytes(files.content(hrefs["mtl"]))
        metadata = read_metadata(path)
    roles = {"B6": "swir16", "B7": "swir22", "B4": "red", "B3": "green", "B2": "blue", "QA_PIXEL": "quality"}

    def layer(name: str) -> Any:
        try:
            return files.raster(hrefs[roles[name]]) if roles.get(name) in hrefs else None
        except Refused:
            if name in ("B6", "B7"):
                raise
            return None

    return read_landsat(metadata, scene.scene_id, layer)


def _product(scene: Footprint, web: Web, mirror: str | None, stack: ExitStack) -> BandProduct:
    assets, properties = scene.details["assets"], scene.details["properties"]
    name = str(properties.get("s2:product_uri") or scene.scene_id).removesuffix(".SAFE")
    if re.search(
        r"(?i)l2a|l2s[pr]|[-_]l2\b|c2l2|MSI2A", f"{name} {scene.collection} {properties.get('s2:product_type')}"
    ):
        raise InputError("It is Level 2, which is atmospherically corrected. Search a Level-1 collection.")
    sensor = recognise_sensor(scene.platform, name)
    if sensor not in SWIR_BANDS or not SWIR_BANDS[str(sensor)].counts_per_reflectance:
        raise InputError("Only Sentinel-2 and Landsat 8 or 9 can be fetched. Download others from their provider.")
    if lacking := [role for role in ("swir16", "swir22") if role not in assets]:
        raise InputError(f"The catalogue lists no asset {lacking[0]} for it.")
    hrefs = {role: href for role, asset in assets.items() if (href := _address(asset))}
    if {"swir16", "swir22"} <= hrefs.keys():
        files = _Files(replace(web, trusted=frozenset([server_of(hrefs["swir22"])])), stack)
        return (
            _landsat(scene, hrefs, files) if "landsat" in str(sensor) else _sentinel2(scene, str(sensor), hrefs, files)
        )
    if mirror and (tile := re.fullmatch(_PRODUCT_NAME, name)):
        root = f"{mirror.rstrip('/')}/tiles/{'/'.join(tile.groups())}/{name}.SAFE"
        return read_safe(_MirroredSafe(root, _Files(web, stack)))
    raise InputError("It lies only in a bucket that may bill the reader, which Plumeworks never uses.")


def open_remote(scene: Footprint, web: Web, mirror: str | None, stack: ExitStack) -> BandProduct:
    """The login goes to the server of the scene's own bands, and never to the mirror."""
    product = _product(scene, web, mirror, stack)
    product.account.say(
        *[f"offset {list(product.bands.values())[-1].offset:g} from its metadata"] * (not product.account.clauses)
    )
    product.account.say(*["its provider's cloud mask"] * bool(product.provider_mask))
    return with_sun(product, product.grid)
