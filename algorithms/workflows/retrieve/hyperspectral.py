"""From an imaging spectrometer's product to a mapped enhancement raster, in constant memory.

The flight line is filtered a stretch at a time into a scratch file, from which the map is then drawn.
"""

from __future__ import annotations

import math
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import IO

import numpy as np
import rasterio

from ...base.errors import InputError
from ...base.grid import Box, bounding_box, strips
from ...base.outline import Outline
from ...base.progress import Progress, part, silent
from ...base.scene import SceneInfo
from ...formats.outputs.retrieved import Retrieved, retrieved_raster
from ...formats.radiance.acquisition import Acquisition
from ...formats.radiance.cube import Cube
from ...formats.radiance.products import open_cube
from ...science.retrieval.absorption import TABLE_LIMIT_PPM_M
from ...science.retrieval.hyperspectral.filter_options import Hyperspectral
from ...science.retrieval.hyperspectral.flight_line import filter_segment
from .methane_window import MethaneWindow

__all__ = ["map_strips", "retrieve_hyperspectral"]

_MAX_LINES = 1400
_MAX_SEGMENT_BYTES = 450_000_000
_STRIP_PIXELS = 1_000_000
_CACHE_BYTES = 32 * 2**20
_PIXEL_BYTES = 8


def map_strips(box: Box) -> Iterator[Box]:
    rows = 256 * max(_STRIP_PIXELS // (256 * (box[1].stop - box[1].start)), 1)
    return ((strip, box[1]) for strip in strips(box[0], rows))


def _segments(window: MethaneWindow) -> Iterator[slice]:
    lines, columns = window.cube.shape
    # Sorting a mapped cube by detector makes two copies.
    line_bytes = columns * window.log_t.shape[2] * 4 * (3 if window.cube.detector else 1)
    count = math.ceil(lines / min(_MAX_LINES, max(_MAX_SEGMENT_BYTES // line_bytes, 1)))
    return strips(slice(0, lines), math.ceil(lines / count))


def _raw_box(cube: Cube, box: Box) -> Box:
    """The lines and columns that a part of the map draws on."""
    lines, columns = (np.zeros(size + 1, bool) for size in cube.shape)
    for strip in map_strips(box):
        line, column = cube.mapping.lookup(strip)
        lines[line], columns[column] = True, True
    if not lines[:-1].any():
        raise InputError("EXTENT lies outside the scene's swath. Move it.")
    return bounding_box(lines[:-1, None])[0], bounding_box(columns[:-1, None])[0]


def _filter(window: MethaneWindow, lines: slice, raw_box: Box, progress: Progress) -> np.ndarray:
    """Enhancement and error for these lines, as (2, lines, columns)."""
    cube, settings = window.cube, window.settings
    segment = window.load(lines, part(progress, 0, 0.3))
    if cube.detector is None:
        if cube.resampled and settings.pool is None:
            settings = replace(settings, pool=64)
        rows = slice(max(raw_box[0].start - lines.start, 0), raw_box[0].stop - lines.start)
        return filter_segment(segment, settings, (rows, raw_box[1]), part(progress, 0.3, 1))
    detector = cube.detector(lines)
    result = np.full((2, *detector.shape), np.nan, np.float32)
    if np.count_nonzero(detector >= 0) > segment.radiance.shape[2]:
        segment, (line, column) = segment.by_detector(detector)
        result[:, detector >= 0] = filter_segment(segment, settings, None, part(progress, 0.3, 1))[:, line, column]
    return result


def _mapped(cube: Cube, scratch: IO[bytes], strip: Box) -> np.ndarray:
    line, column = cube.mapping.lookup(strip)
    known = line >= 0
    layers = np.full((*line.shape, 2), np.nan, np.float32)
    if known.any():
        line, column, width = line[known], column[known], cube.shape[1]
        first = int(line.min())
        scratch.seek(first * width * _PIXEL_BYTES)
        pairs = np.frombuffer(scratch.read((int(line.max()) + 1 - first) * width * _PIXEL_BYTES), np.uint64)
        layers.view(np.uint64)[..., 0][known] = pairs[(line - first) * width + column]
    return np.moveaxis(layers, 2, 0)


def retrieve_hyperspectral(
    source: str,
    output: str | Path,
    given: Acquisition | None = None,
    settings: Hyperspectral | None = None,
    extent: Outline | None = None,
    progress: Progress = silent,
) -> Retrieved:
    """With an extent, the statistics still come from whole columns."""
    given, settings = given or Acquisition(), settings or Hyperspectral()
    with ExitStack() as files, rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES), tempfile.TemporaryFile() as scratch:
        cube = open_cube(source, files)
        angles = given.angles(cube.name, cube.sun_zenith, cube.view_zenith)
        window, grid = MethaneWindow.of(cube, settings, angles), cube.mapping.grid
        box = extent.box_in(grid, "EXTENT") if extent else grid.box
        raw_box = _raw_box(cube, box) if extent else (slice(0, cube.shape[0]), slice(0, cube.shape[1]))
        segments = [
            lines for lines in _segments(window) if lines.start < raw_box[0].stop and lines.stop > raw_box[0].start
        ]
        for done, lines in enumerate(segments):
            share = part(progress, 0.9 * done / len(segments), 0.9 * (done + 1) / len(segments))
            scratch.seek(lines.start * cube.shape[1] * _PIXEL_BYTES)
            scratch.write(np.stack([*_filter(window, lines, raw_box, share)], axis=2).tobytes())

        info = SceneInfo(
            sensor=cube.sensor,
            time=cube.time,
            elevation_m=cube.elevation_m,
            retrieval=settings.method,
            table_limit_ppm_m=TABLE_LIMIT_PPM_M,
            simulated=cube.simulated,
        )
        with retrieved_raster(output, grid, box, info, angles, [cube.remark] if cube.remark else []) as result:
            for strip in map_strips(box):
                progress(0.9 + 0.1 * (strip[0].start - box[0].start) / grid.height)
                result.write(strip, *_mapped(cube, scratch, strip))
        return result
