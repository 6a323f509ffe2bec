"""From an imaging spectrometer's product to a mapped enhancement raster, in constant memory.

The flight line is filtered a stretch at a time into a scratch file, from which the map is then drawn.
"""

from __future__ import annotations

import math
import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
import rasterio

from ...base.account import Account
from ...base.errors import InputError
from ...base.grid import Box, bounding_box, strips
from ...base.outline import Outline
from ...base.progress import Progress, part, silent
from ...base.scene import SceneInfo
from ...base.shown import AS_STORED, Shown
from ...base.threads import ahead, run_threaded
from ...formats.outputs.retrieved import Retrieved, retrieved_raster
from ...formats.radiance.acquisition import Acquisition
from ...formats.radiance.cube import Cube
from ...formats.radiance.products import open_cube
from ...science.retrieval.absorption import TABLE_LIMIT_PPM_M
from ...science.retrieval.hyperspectral.filter_options import Hyperspectral
from ...science.retrieval.hyperspectral.flight_line import FILTERED_LAYERS, Segment, filter_segment
from .methane_window import MethaneWindow

__all__ = ["map_strips", "retrieve_hyperspectral"]

_MAX_LINES = 1400
_MAX_SEGMENT_BYTES = 450_000_000
_CACHED_LINES = 16
_STRIP_PIXELS = 1_000_000
_CACHE_BYTES = 32 * 2**20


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


def _filtered(window: MethaneWindow, segment: Segment, lines: slice, raw_box: Box, progress: Progress) -> np.ndarray:
    cube, settings = window.cube, window.settings
    if cube.detector is None:
        if cube.resampled and settings.pool is None:
            settings = replace(settings, pool=64)
        rows = slice(max(raw_box[0].start - lines.start, 0), raw_box[0].stop - lines.start)
        return filter_segment(segment, settings, (rows, raw_box[1]), progress)
    detector = cube.detector(lines)
    result = np.full((len(FILTERED_LAYERS), *detector.shape), np.nan, np.float32)
    if np.count_nonzero(detector >= 0) > segment.radiance.shape[2]:
        segment, (line, column) = segment.by_detector(detector)
        result[:, detector >= 0] = filter_segment(segment, settings, None, progress)[:, line, column]
    return result


def _pixels(window: MethaneWindow, lines: slice, raw_box: Box, progress: Progress) -> np.ndarray:
    """These lines as (lines, columns, the output's bands)."""
    segment, surface = window.load(lines, part(progress, 0, 0.3))
    values, sigma, misfit, screened = _filtered(window, segment, lines, raw_box, part(progress, 0.3, 1))
    layers = values, sigma, *surface, misfit, screened
    pixels = np.empty((*values.shape, len(layers)), np.float32)

    def interleave(rows: slice) -> None:
        np.stack([layer[rows] for layer in layers], axis=2, out=pixels[rows])

    run_threaded(interleave, list(strips(slice(0, len(pixels)), _CACHED_LINES)), window.settings.threads)
    return pixels


def _mapped(scratch: IO[bytes], width: int, bands: int, lookup: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
    line, column = lookup
    known = line >= 0
    if not known.any():
        return np.full((bands, *line.shape), np.nan, np.float32)
    first = int(line[known].min())
    # The last pixel stands for the cells that take none.
    pixels = np.full(((int(line.max()) + 1 - first) * width + 1, bands), np.nan, np.float32)
    scratch.seek(first * width * pixels[0].nbytes)
    scratch.readinto(pixels[:-1])  # type: ignore[attr-defined]
    taken, layers = np.where(known, (line - first) * width + column, -1), np.empty((bands, *line.shape), np.float32)
    for rows in strips(slice(0, len(line)), _CACHED_LINES):
        layers[:, rows] = np.moveaxis(pixels.take(taken[rows], axis=0), 2, 0)
    return layers


def _account(cube: Cube, angles: str) -> Account:
    account = Account()
    account.say(f"retrieved from {cube.name}", angles, *["its provider's masks"] * bool(cube.flagged))
    return account


def retrieve_hyperspectral(
    source: str,
    output: str | Path,
    given: Acquisition | None = None,
    settings: Hyperspectral | None = None,
    extent: Outline | None = None,
    progress: Progress = silent,
    shown: Shown = AS_STORED,
) -> Retrieved:
    """With an extent, the statistics still come from whole columns."""
    given, settings = given or Acquisition(), settings or Hyperspectral()
    with ExitStack() as files, rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES), tempfile.TemporaryFile() as scratch:
        cube = open_cube(source, files, shown)
        angles = given.angles(cube.name, cube.sun_zenith, cube.view_zenith)
        window, grid = MethaneWindow.of(cube, settings, angles), cube.mapping.grid
        box = extent.box_in(grid, "EXTENT") if extent else grid.box
        raw_box = _raw_box(cube, box) if extent else (slice(0, cube.shape[0]), slice(0, cube.shape[1]))
        segments = [
            lines for lines in _segments(window) if lines.start < raw_box[0].stop and lines.stop > raw_box[0].start
        ]
        for done, lines in enumerate(segments):
            share = part(progress, 0.9 * done / len(segments), 0.9 * (done + 1) / len(segments))
            pixels = _pixels(window, lines, raw_box, share)
            scratch.seek(lines.start * pixels[0].nbytes)
            scratch.write(pixels.data)
            del pixels

        info = SceneInfo(
            sensor=cube.sensor,
            time=cube.time,
            elevation_m=cube.elevation_m,
            retrieval=settings.method,
            table_limit_ppm_m=TABLE_LIMIT_PPM_M,
            simulated=cube.simulated,
            made_from=_account(window.cube, given.angle_words(angles, cube.sun_from)).words,
            radiance=os.path.abspath(source) if os.path.exists(source) else source,
        )
        surface = [*window.surface_bands, "spectral_misfit"]
        remarks = [*filter(None, [window.cube.remark]), *given.nadir_remark(cube.name, cube.view_zenith)]
        # The lookups stay on this thread: a read through GDAL may flush the blocks that are being written.
        lookups = map(cube.mapping.lookup, map_strips(box))
        mapped = ahead(partial(_mapped, scratch, cube.shape[1], len(surface) + 3), lookups)
        with retrieved_raster(output, grid, box, info, angles, surface, remarks) as result, mapped as drawn:
            for strip, (*layers, screened) in zip(map_strips(box), drawn):
                progress(0.9 + 0.1 * (strip[0].start - box[0].start) / grid.height)
                result.write(strip, layers, np.fmax(screened, 0))
        return result
