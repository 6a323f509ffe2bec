"""An ENVI cube with AVIRIS's obs, glt and loc files, or any GDAL raster whose bands have wavelengths."""

from __future__ import annotations

import glob
import re
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ...base.errors import InputError
from ...base.sensors import recognise_sensor
from ...base.shown import AS_STORED, Shown
from ...base.times import parse_time, time_in_name
from ..containers.band_names import refuse_reflectance
from ..containers.failures import reading
from ..containers.raster import grid_of, number_tag, open_raster, read_band, refuse_picture, tags_of, with_crs
from .cube import Cube, Reader, gdal_reader, mean_of, raw_reader, sibling
from .georeferencing import Mapping, already_mapped, from_geolocation, from_lookup_table

__all__ = ["DETECTOR_BAND", "MAX_DETECTOR_COLUMNS", "detector_of", "open_envi"]

DETECTOR_BAND = "detector_column"
MAX_DETECTOR_COLUMNS = 10_000
_DATA_SUFFIXES = ("", ".img", ".dat", ".bin", ".bil", ".bsq", ".bip", ".raw")
_FWHM_PER_SPACING = 1.13  # as in EMIT and AVIRIS-NG


def detector_of(table: Mapping) -> Callable[[slice], np.ndarray]:
    return lambda lines: table.lookup((lines, slice(0, table.grid.width)))[1]


def _open(path: Path, files: ExitStack) -> Any:
    if path.suffix.lower() == ".hdr":
        names = (Path(f"{path.with_suffix('')}{suffix}") for suffix in _DATA_SUFFIXES)
        path = next((name for name in names if name.is_file()), path.with_suffix(""))
    return files.enter_context(open_raster(path))


def _beside(path: Path, kind: str, files: ExitStack) -> Any:
    match = re.match(r"[A-Za-z]+3?\d{8}t\d{6}|.+?(?=_rdn|_rad|_img|$)", path.stem)
    either_case = "".join(f"[{letter}{letter.upper()}]" for letter in kind)
    header = sibling(path, f"{glob.escape(match[0] if match else path.stem)}*_{either_case}*.hdr")
    return _open(header, files) if header else None


def _numbers(texts: Any, count: int) -> np.ndarray | None:
    """One number a band, from a list in braces or from a text for each band; NaN for a band without."""
    texts = texts.strip("{} \n").rstrip(",").split(",") if isinstance(texts, str) else texts
    matches = [re.match(r"\s*(\d+\.?\d*(?:[eE][-+]?\d+)?)", text or "") for text in texts]
    return np.array([float(m[1]) if m else np.nan for m in matches]) if len(matches) == count and any(matches) else None


def _bands(dataset: Any, header: dict[str, str]) -> tuple[np.ndarray, np.ndarray, str | None]:
    tags = [{key.lower(): value for key, value in dataset.tags(band).items()} for band in dataset.indexes]
    names = [
        re.sub(r".*?([\d.]+\s*(nm|nano|micro|µm|um))", r"\1", d or "", count=1, flags=re.I)
        for d in dataset.descriptions
    ]
    centres, widths = (
        next((numbers for text in texts if (numbers := _numbers(text, dataset.count)) is not None), None)
        for texts in (
            [header.get("wavelength", ""), [tag.get("wavelength") for tag in tags], names],
            [header.get("fwhm", ""), [tag.get("fwhm") for tag in tags], [n.partition("FWHM")[2] for n in names]],
        )
    )
    if centres is None or dataset.count < 8:
        raise InputError(
            f"{Path(dataset.name).name} is no radiance cube with wavelengths. Add them to its ENVI header, or use "
            "retrievemultispectral for a few broad bands."
        )
    centres = centres * (1000 if np.nanmax(centres) < 20 else 1)
    remark = None
    if widths is None:
        widths = np.full(centres.shape, _FWHM_PER_SPACING * np.nanmedian(np.abs(np.diff(centres))))
        remark = f"The header has no FWHM; {widths[0]:.1f} nm is assumed from the band spacing."
    if (good := _numbers(header.get("bbl", ""), dataset.count)) is not None:
        centres[good == 0] = np.nan
    return centres, widths * (1000 if np.nanmax(widths) < 0.1 else 1), remark


def _reader(dataset: Any, header: dict[str, str]) -> Reader:
    order = {"bsq": "blc", "bil": "lbc", "bip": "lcb"}.get(header.get("interleave", "").lower())
    if dataset.driver != "ENVI" or not order or header.get("file_compression", "0") != "0":
        return gdal_reader(dataset)
    dtype = np.dtype(dataset.dtypes[0]).newbyteorder(">" if header.get("byte_order") == "1" else "<")
    shape = [{"l": dataset.height, "c": dataset.width, "b": dataset.count}[axis] for axis in order]
    return raw_reader(Path(dataset.name), int(header.get("header_offset", 0)), dtype, shape, order)


def _geometry(dataset: Any, path: Path, files: ExitStack) -> tuple[Mapping, Callable[[slice], np.ndarray] | None]:
    glt, detector = _beside(path, "glt", files), None

    def table(shape: tuple[int, int]) -> Mapping:
        return from_lookup_table(grid_of(glt), lambda box: (read_band(glt, 2, box), read_band(glt, 1, box)), shape)

    if not dataset.crs and glt:
        return table(dataset.shape), None
    if not dataset.crs and (loc := _beside(path, "loc", files)) and loc.shape == dataset.shape:
        with reading(loc.name):
            return from_geolocation(loc.read(1), loc.read(2)), None
    grid = grid_of(dataset)
    if glt and glt.shape == dataset.shape:
        detector = detector_of(table((2**31 - 1, MAX_DETECTOR_COLUMNS)))
    elif DETECTOR_BAND in dataset.descriptions:
        band = dataset.descriptions.index(DETECTOR_BAND) + 1
        limits = (MAX_DETECTOR_COLUMNS,) * 2
        detector = detector_of(from_lookup_table(grid, lambda box: (read_band(dataset, band, box),) * 2, limits))
    return already_mapped(grid), detector


def open_envi(path: Path, files: ExitStack, shown: Shown = AS_STORED) -> Cube:
    dataset = _open(path, files)
    refuse_picture(dataset)
    with reading(path):
        header, tags = {key.lower(): value for key, value in dataset.tags(ns="ENVI").items()}, tags_of(dataset)
        wavelength, fwhm, remark = _bands(dataset, header)
    levels = (tags.get(key) for key in ("processing_level", "product_type", "level"))
    refuse_reflectance(path.name, [path.name, *levels, "surface reflectance" * ("reflectance_scale_factor" in header)])
    stored = _reader(dataset, header)
    mapping, detector = _geometry(with_crs(dataset, shown.crs, files), path, files)
    declared = [dataset.nodata] if dataset.nodata not in (None, -9999) and shown.keeps_declared else []
    sun, view = number_tag(tags, "sun_zenith"), number_tag(tags, "view_zenith")
    if (elevation := number_tag(header, "sun_elevation")) is not None:
        sun = 90 - elevation
    if (obs := _beside(path, "obs", files)) and obs.count >= 5:
        box, step = np.s_[0 : obs.height, 0 : obs.width], max(obs.shape) // 64 + 1
        zeniths = np.array([read_band(obs, band, box, step) for band in (5, 3)])
        sun, view = (mean_of(angles[zeniths[0] > 0]) for angles in zeniths)
    sensor = recognise_sensor(tags.get("sensor"), header.get("sensor_type"), path.name)
    integers = np.dtype(dataset.dtypes[0]).kind in "iu"
    ceiling = [np.iinfo(dataset.dtypes[0]).max] if integers else []
    return Cube(
        path.name,
        sensor,
        dataset.shape,
        wavelength,
        fwhm,
        stored,
        mapping,
        gain=np.array(dataset.scales),
        offset=np.array(dataset.offsets),
        nodata=(*ceiling, *declared, *(low for low, high in shown.ranges if low == high)),
        calibrated=sensor in ("avirisng", "aviris3", "emit") and not integers,
        sun_zenith=sun,
        view_zenith=view,
        time=parse_time(header.get("acquisition_time") or tags.get("acquisition_time", "")) or time_in_name(path.name),
        elevation_m=number_tag(tags, "elevation_m"),
        detector=detector,
        remark=remark,
        simulated="simulated" in tags,
    )
