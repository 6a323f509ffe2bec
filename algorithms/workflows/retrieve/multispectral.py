"""From a multispectral product to an enhancement raster, a block at a time."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np
import rasterio

from ...base.account import Account
from ...base.errors import InputError
from ...base.grid import tiles
from ...base.outline import Outline
from ...base.progress import Progress, part, silent
from ...base.scene import SceneInfo
from ...base.sensors import SWIR_BANDS
from ...base.shown import AS_STORED, Shown
from ...formats.outputs.retrieved import Retrieved, retrieved_raster
from ...formats.radiance.acquisition import Acquisition
from ...formats.radiance.bands import BandProduct
from ...formats.radiance.products import open_multispectral
from ...science.retrieval.absorption import TABLE_LIMIT_PPM_M
from .band_options import Multispectral
from .dates import Date, date_on, open_reference, reference_angles
from .zones import ZonedRetrieval

__all__ = ["retrieve_multispectral"]

_BLOCK_SIDE = 1280
_CACHE_BYTES = 300 * 2**20


def _method(scene: BandProduct, settings: Multispectral, references: int) -> str:
    single = "regression" if scene.sensor == "worldview3" else "ratio"
    method = settings.method if settings.method != "auto" else "multipass" if references else single
    if method == "regression" and scene.sensor != "worldview3":
        raise InputError("regression needs WorldView-3's eight SWIR bands. Use ratio or multipass.")
    if (method == "multipass") != bool(references):
        raise InputError("multipass needs a REFERENCE date, and no other method takes one. Change one of them.")
    return method


def _bands(sensor: str, method: str, target: str) -> Sequence[str]:
    if sensor != "worldview3":
        return SWIR_BANDS[sensor].names
    return ("B1", "B2", "B4", "B5", "B6", target) if method == "regression" else ("B5", target)


def _account(retrieval: ZonedRetrieval, given: Acquisition, angles: tuple[float, float]) -> Account:
    scene, *others = (date.product for date in retrieval.dates)
    account = Account()
    account.say(f"retrieved from {scene.name}", *scene.account.clauses, given.angle_words(angles, scene.sun_from))
    for other in others:
        sun = "the scene's angles" if other.sun_zenith is None else f"sun zenith {other.sun_zenith:.1f}°"
        account.say(f"reference {other.name} ({other.account.facts}, {sun})", *other.account.guesses)
    return account


def _description(retrieval: ZonedRetrieval, method: str, account: Account) -> SceneInfo:
    scene = retrieval.dates[0].product
    return SceneInfo(
        sensor=scene.sensor,
        time=scene.time,
        retrieval=method,
        table_limit_ppm_m=TABLE_LIMIT_PPM_M,
        simulated=scene.simulated or retrieval.shares_pixels,
        made_from=account.words,
    )


def _remarks(retrieval: ZonedRetrieval, opened: Sequence[Date]) -> Iterator[str]:
    used = [date.product for date in retrieval.dates]
    for date in opened:
        if not any(date.product is product for product in used):
            yield f"{date.product.name} is all cloud or nodata here, and was left out."
        elif retrieval.settings.screen and not (date.colours or date.product.provider_mask):
            yield f"{date.product.name} has no visible bands or cloud mask, so cloud on it may go unnoticed."
    for date in retrieval.dates[1:]:
        yield "{} was moved by {:.2f} rows and {:.2f} columns.".format(date.product.name, *date.shift)
    if retrieval.shares_pixels:
        yield "A reference has many of the scene's very pixels, so the result is marked as simulated."


def _write_blocks(result: Retrieved, retrieval: ZonedRetrieval, progress: Progress) -> None:
    boxes, copies = list(tiles(result.box, _BLOCK_SIDE)), list(range(1, len(retrieval.dates)))
    for done, box in enumerate(boxes):
        progress(done / len(boxes))
        layers, block = retrieval.retrieve(box)
        result.write(box, layers, block.screened)
        copies = [n for n in copies if np.array_equal(block.stacks[0], block.stacks[n], equal_nan=True)]
    if copies:
        raise InputError(f"{retrieval.dates[copies[0]].product.name} is the scene itself. Use another date.")


def retrieve_multispectral(
    source: str,
    output: str | Path,
    given: Acquisition | None = None,
    settings: Multispectral | None = None,
    references: Sequence[str] = (),
    parts: Sequence[Outline] = (),
    extent: Outline | None = None,
    progress: Progress = silent,
    shown: Mapping[str, Shown] | None = None,
    told: Sequence[str] = (),
) -> Retrieved:
    """Each of `parts`, and the rest, gets a fit of its own. `shown` is by source; `told` joins the account."""
    given, settings, shown = given or Acquisition(), settings or Multispectral(), shown or {}
    with ExitStack() as files, rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES):
        scene = open_multispectral(source, given, files, shown.get(source, AS_STORED))
        angles = given.angles(scene.name, scene.sun_zenith, scene.view_zenith)
        method = _method(scene, settings, len(references))
        others = [open_reference(path, source, scene, given, shown.get(path, AS_STORED), files) for path in references]
        seen_at = [angles, *(reference_angles(other, angles) for other in others)]
        products = [product if settings.colour else replace(product, colours=()) for product in (scene, *others)]
        dates = [
            date_on(scene.grid, product, _bands(product.sensor, method, settings.target), zeniths, files)
            for product, zeniths in zip(products, seen_at)
        ]
        box = extent.box_in(scene.grid, "EXTENT") if extent else scene.grid.box
        retrieval = ZonedRetrieval(list(dates), [zone.on(scene.grid) for zone in parts], settings)
        retrieval.fit(box, method == "regression", part(progress, 0, 0.1))
        (account := _account(retrieval, given, angles)).say(*told)
        info = _description(retrieval, method, account)
        remarks = [*_remarks(retrieval, dates), *given.nadir_remark(scene.name, scene.view_zenith)]
        with retrieved_raster(output, scene.grid, box, info, angles, retrieval.surface_bands, remarks) as result:
            _write_blocks(result, retrieval, part(progress, 0.1, 1))
        return result
