"""Jobs for a folder of dates: one for each overpass of each group of sites, with the dates it may be compared to."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...base.account import Account
from ...base.errors import InputError
from ...base.files_read import note_stamps, tracking
from ...base.grid import Grid
from ...base.location import covers
from ...base.plume import Plume
from ...base.progress import Progress
from ...base.sensors import SWIR_BANDS
from ...base.times import day_in_name, format_time
from ...formats.radiance.products import open_multispectral
from ...formats.radiance.sensors.window import is_window
from ...formats.scene_files import kind_of
from ...science.site_groups import SiteGroup, site_groups
from .job import Job, packed, site_in
from .windows import Window

__all__ = ["series_jobs"]

_SAME_OVERPASS_S = 600
# A plume outlasts the minutes between two satellites.
_LEAST_APART_S = 6 * 3600
_MAX_CANDIDATES = 48


@dataclass(frozen=True, eq=False)
class _Scene:
    path: str
    grid: Grid
    bands: tuple[str, ...]  # scenes with the same can be compared
    sensor: str
    acquired: str | None
    seconds: float | None
    stamp: str
    is_window: bool

    def apart_s(self, other: _Scene) -> float:
        if self.seconds is None or other.seconds is None:
            return np.inf
        by_day = ":" not in str(self.acquired) or ":" not in str(other.acquired)
        return (
            0.0 if by_day and str(self.acquired)[:10] == str(other.acquired)[:10] else abs(self.seconds - other.seconds)
        )


def _scene(job: Job) -> _Scene | None:
    """None for any other kind of scene, and for a bad one, whose own job will say what is wrong."""
    recipe = job.recipe
    try:
        with tracking() as stamps, ExitStack() as files:
            if recipe.settings.band or kind_of(job.scene) != "multispectral":
                return None
            product = open_multispectral(job.scene, recipe.acquisition, files, recipe.settings.shown)
    except InputError:
        return None
    note_stamps(stamps)
    kind, time = SWIR_BANDS[product.sensor], product.time or day_in_name(Path(job.scene).name)
    if not kind.counts_per_reflectance:
        return None
    acquired = format_time(product.time) or (f"{time:%Y-%m-%d}" if time else None)
    stamp = repr([sorted(stamps.items()), recipe.acquisition, recipe.settings.shown, job.version])
    seconds = time.timestamp() if time else None
    return _Scene(
        job.scene, product.grid, kind.names, product.sensor, acquired, seconds, stamp, is_window(Path(job.scene))
    )


def _windows(group: SiteGroup, scenes: Sequence[_Scene], folder: Path) -> dict[_Scene, Window]:
    """The largest first; of equal ones the last by name, which is the later processing."""
    windows = []
    for scene in reversed(scenes):
        if box := group.window_in(scene.grid):
            ends = box[0].start, box[0].stop, box[1].start, box[1].stop
            name = f"{Path(scene.path).stem}_{hashlib.sha256(repr([scene.stamp, ends]).encode()).hexdigest()[:12]}.tif"
            window = Window(scene.path, scene.path if scene.is_window else str(folder / name), ends, scene.acquired)
            windows.append(((ends[1] - ends[0]) * (ends[3] - ends[2]), scene, window))
    return {scene: window for _, scene, window in sorted(windows, key=lambda entry: -entry[0])}


def _overpasses(seen: dict[_Scene, list[int]], account: Account) -> Iterator[tuple[_Scene, list[int]]]:
    """Tiles overlap, and products are processed anew. Each site takes an overpass once."""
    taken: list[tuple[_Scene, list[int]]] = []
    for scene, sites in seen.items():
        twins = [pair for pair in taken if pair[0].sensor == scene.sensor and scene.apart_s(pair[0]) < _SAME_OVERPASS_S]
        if left := [site for site in sites if not any(site in theirs for _, theirs in twins)]:
            taken.append((scene, left))
            yield taken[-1]
        elif not scene.is_window:
            account.say(f"{Path(scene.path).name} repeats the overpass of {Path(twins[0][0].path).name}")


def series_jobs(jobs: Sequence[Job], sites: Sequence[Plume], account: Account, progress: Progress) -> list[Job]:
    """Replace the jobs of Sentinel-2 and Landsat scenes."""
    scenes, planned = [], []
    for job in jobs:
        progress(0)
        if scene := _scene(job):
            scenes.append(scene)
        else:
            planned.append(job)
    lon, lat = np.array([site.origin for site in sites]).T
    inside = {scene: covers(scene.grid, lon, lat, 0) for scene in scenes}
    series = []
    for group in site_groups(list(zip(lon.tolist(), lat.tolist()))):
        progress(0)
        over = [scene for scene in scenes if inside[scene][list(group.members)].any()]
        windows = _windows(group, over, Path(jobs[0].retrieved) / "windows")
        dates = dict(_overpasses({s: [site for site in group.members if inside[s][site]] for s in windows}, account))
        for scene, members in dates.items():
            others = [one for one in dates if one is not scene and one.bands == scene.bands]
            others = sorted((one for one in others if scene.apart_s(one) > _LEAST_APART_S), key=scene.apart_s)
            job = replace(
                jobs[0],
                scene=scene.path,
                rows=tuple(packed(row, site_in(scene.path, sites[row])) for row in members),
                sites=False,
                windows=tuple(windows[one] for one in (scene, *others[:_MAX_CANDIDATES])),
            )
            series.append((scene.seconds or 0, job))
    return [job for _, job in sorted(series, key=lambda pair: pair[0])] + planned
