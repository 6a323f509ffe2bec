"""Lay many plumes into a user's scene, one at a time, and see which are found."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...base.errors import InputError
from ...base.grid import grow_box
from ...base.methods import MASKS, METHODS, choose_method
from ...base.options import field_kinds
from ...base.plume import Plume
from ...base.progress import Progress, silent
from ...base.scene import Scene, SceneSource
from ...base.threads import one_blas_thread
from ...base.units import KG_M2_PER_PPM_M, convert
from ...base.wind import Wind
from ...science.background.model import vicinity
from ...science.detection.detectors import Detector
from ...science.detection.origins import detect
from ...science.pod.curve import KG_H_PER_MOL_S
from ...science.pod.fit import Releases
from ...science.pod.models import Conditions
from ...science.pod.scene_noise import SITE_RADIUS_M, pod_noise
from ...science.simulation.plume_field import PlumeField
from ...science.simulation.scenario import Source
from ...science.simulation.scenes import laid_into, plume_ppm_m
from ..plumes.analysis import analyze_all
from ..plumes.mask import mask_plume
from ..plumes.settings import Settings
from ..wind.row_wind import with_wind
from .trial_options import Trials

__all__ = ["TRIAL_COLUMNS", "Trial", "recovery", "releases_of", "run_trials"]

_RING_PX = 16
_SEARCHED_PX = 64
_HIT_PX = 10
_MAX_TRIES = 2000
# Rates are drawn between these values of q/(u·n·a) unless given.
_Z_RANGE = (0.7, 70.0)


@dataclass(frozen=True)
class Trial:
    """One row of the table, with the plume layer's names where it has them."""

    trial: int
    origin_lon: float
    origin_lat: float
    true_rate_kg_h: float
    wind_m_s: float
    wind_from_deg: float
    noise_ppm_m: float
    pixel_m: float
    false_alarm: int  # the site fires without the plume too, so the trial says nothing of the PoD
    detected: int | None
    method: str | None = None
    true_ime_kg: float | None = None  # of the laid plume, inside the mask
    ime_kg: float | None = None
    length_m: float | None = None
    background_ppm_m: float | None = None
    rate_kg_h: float | None = None
    rate_sd_kg_h: float | None = None
    laid_ime_kg: float | None = None  # of the laid plume, as far out as the method looks


TRIAL_COLUMNS = field_kinds(Trial)


@dataclass(frozen=True)
class _Site:
    scene: Scene
    place: tuple[float, float]  # column and row in it
    noise_ppm_m: float


def _reach_px(source: SceneSource, settings: Settings) -> int:
    """That of the window which an analysis reads, with the ring around a mask at its rim."""
    info, pixel_m = source.info, source.grid.pixel_m
    method = choose_method(settings.method, info.sensor, info.gas)
    radius_px = settings.mask_values(method, info.gas, pixel_m)["radius"] / pixel_m
    return math.ceil(max(radius_px + _RING_PX, MASKS[METHODS[method].mask].window_px)) + 2


def _site(source: SceneSource, reach: int, rng: np.random.Generator) -> _Site:
    """A random place with data around it."""
    grid = source.grid
    near, margin = max(round(SITE_RADIUS_M / grid.pixel_m), 6), np.minimum(reach, np.array(grid.shape) // 3)
    for _ in range(_MAX_TRIES):
        place = rng.uniform(margin, grid.shape - margin)
        row, col = place.astype(int).tolist()
        box = grow_box(np.s_[row : row + 1, col : col + 1], reach, grid.shape)
        scene, row, col = source.read(box), row - box[0].start, col - box[1].start
        around = scene.crop(grow_box(np.s_[row : row + 1, col : col + 1], near, scene.grid.shape))
        noise = pod_noise(around.values, around.sigma, "sigma")
        if scene.valid[row, col] and around.valid.mean() > 0.5 and noise > 0:
            return _Site(scene, (place[1] - box[1].start, place[0] - box[0].start), noise)
    raise InputError("The raster is all nodata, or has no noise, nearly everywhere. Use a whole scene.")


def _finds(scene: Scene, place: tuple[float, float], origin: Plume, detector: str, settings: Settings) -> bool:
    if detector == "mask":
        return mask_plume(SceneSource(scene), origin, settings).plume.status != "no_plume"
    rows, cols = box = vicinity(place, scene.grid.shape, _SEARCHED_PX)
    origins = detect(scene.crop(box), Detector(detector), Wind(origin.wind_m_s, None, origin.wind_from_deg))
    return any(math.dist((o.col + cols.start, o.row + rows.start), place) <= _HIT_PX for o in origins)


def _drawn(trials: Trials, plume: Source, site: _Site, rng: np.random.Generator) -> Source:
    wind, bearing = rng.uniform([trials.min_wind, 0], [trials.max_wind, 360]).tolist()
    noise_mol_m2, typical_wind = convert(site.noise_ppm_m, "ppm_m", "mol_m2"), (trials.min_wind + trials.max_wind) / 2
    unit = KG_H_PER_MOL_S * typical_wind * noise_mol_m2 * site.scene.grid.pixel_m
    low = trials.min_rate or min(_Z_RANGE[0] * unit, (trials.max_rate or math.inf) / 10)
    rate = math.exp(rng.uniform(math.log(low), math.log(trials.max_rate or max(_Z_RANGE[1] * unit, 10 * low))))
    return replace(plume, rate=min(rate, 1e6), wind_speed=wind, wind_from=bearing, seed=int(rng.integers(2**31 - 1)))


def _trial(
    number: int, site: _Site, laid: Source, detector: str, settings: Settings, field: PlumeField | None
) -> Trial:
    scene, grid = site.scene, site.scene.grid
    lon, lat = (float(value[0]) for value in grid.lonlat(*site.place))
    origin = with_wind(Plume(origin_lon=lon, origin_lat=lat), Wind(laid.wind_speed, 0.0, laid.wind_from))
    row = Trial(number, lon, lat, laid.rate, laid.wind_speed, laid.wind_from, site.noise_ppm_m, grid.pixel_m, 0, 0)
    if _finds(scene, site.place, origin, detector, settings):
        return replace(row, false_alarm=1, detected=None)
    truth = plume_ppm_m(scene, site.place, laid, field)
    scene = laid_into(scene, truth)
    if detector != "mask" and not _finds(scene, site.place, origin, detector, settings):
        return row
    (measured,) = analyze_all(SceneSource(scene), [origin], settings)
    if measured.outline is None:
        return replace(row, detected=int(detector != "mask"))
    mass_kg, balance = truth * grid.areas_m2 * KG_M2_PER_PPM_M, METHODS[str(measured.method)].balance
    in_reach = np.hypot(*scene.offsets_m(site.place)) <= (measured.length_m if balance else measured.recorded["radius"])
    in_mask, laid_kg = (
        float(mass_kg[p].sum(dtype=float)) for p in (measured.outline.mask(grid) & scene.valid, in_reach)
    )
    names = ("method", "ime_kg", "length_m", "background_ppm_m", "rate_kg_h", "rate_sd_kg_h")
    return replace(
        row, detected=1, true_ime_kg=in_mask, laid_ime_kg=laid_kg, **{name: getattr(measured, name) for name in names}
    )


def run_trials(
    source: SceneSource,
    trials: Trials,
    plume: Source,
    settings: Settings,
    field: PlumeField | None = None,
    progress: Progress = silent,
) -> list[Trial]:
    """`plume` gives the seed, the blur and the length. The wind is taken as exactly known."""
    rng, rows, reach = np.random.default_rng(plume.seed), [], _reach_px(source, settings)
    settings = replace(settings, pod_preset="none")
    with one_blas_thread():
        for number in range(1, trials.trials + 1):
            progress(number / trials.trials)
            site = _site(source, reach, rng)
            rows.append(_trial(number, site, _drawn(trials, plume, site, rng), trials.detector, settings, field))
    return rows


def releases_of(rows: list[Trial]) -> Releases:
    table = [(r.true_rate_kg_h, r.detected, r.wind_m_s, r.noise_ppm_m, r.pixel_m) for r in rows if not r.false_alarm]
    rate, detected, wind, noise, pixel = np.array(table, float).reshape(-1, 5).T
    return Releases(rate, detected == 1, Conditions(wind, noise * convert(1.0, "ppm_m", "mol_m2"), pixel))


def recovery(rows: list[Trial]) -> tuple[float, float, float]:
    """The medians of measured over laid mass, of the share outside the mask, and of measured over true rate."""
    ratios = [
        (row.ime_kg / row.laid_ime_kg, 1 - row.true_ime_kg / row.laid_ime_kg, row.rate_kg_h / row.true_rate_kg_h)
        for row in rows
        if row.rate_kg_h and row.ime_kg and row.true_ime_kg and row.laid_ime_kg
    ]
    ime, lost, rate = np.median(ratios, axis=0) if ratios else [math.nan] * 3
    return float(ime), float(lost), float(rate)
