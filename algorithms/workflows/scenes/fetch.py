"""Fetch the windows of some scenes around some sites into a folder."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from ...base.errors import InputError, OutputError
from ...base.progress import part
from ...formats.radiance.sensors.window import Cutout, is_window
from ...formats.remote.items import Footprint
from ...formats.remote.products import open_remote
from ...formats.remote.web import AskedToWait, Unreachable, Web
from ...science.site_groups import SiteGroup, site_groups
from .search_options import Fetch

__all__ = ["Fetched", "fetch_scenes"]

_MAX_UNREACHED = 3


@dataclass
class Fetched:
    windows: int = 0
    kept: int = 0  # windows of an earlier run
    failed: int = 0  # scenes


def _name(scene: Footprint, group: SiteGroup, reach_m: float) -> str:
    place = f"{abs(group.lat):.4f}{'NS'[group.lat < 0]}_{abs(group.lon):.4f}{'EW'[group.lon < 0]}"
    return re.sub(r"[^\w.-]", "_", f"{scene.scene_id}_{place}_{reach_m + group.spread_m:.0f}m_window.tif").lstrip(".")


def _fetch(scene: Footprint, wanted: dict[Path, SiteGroup], settings: Fetch, web: Web) -> tuple[int, bool]:
    """How many windows were written, and whether they have visible bands."""
    with ExitStack() as files:
        product = open_remote(scene, web, None if settings.mirror.lower() == "none" else settings.mirror, files)
        boxes = {path: box for path, group in wanted.items() if (box := group.window_in(product.grid, settings.reach))}
        cutouts = {path: Cutout.of(product, box) for path, box in boxes.items()}
    # Only now is it certain that no read has failed.
    if not cutouts:
        raise InputError("Its pixels do not lie where its footprint does.")
    for path, cutout in cutouts.items():
        cutout.write(path)
    return len(cutouts), bool(product.colours or product.provider_mask)


def fetch_scenes(
    scenes: Sequence[Footprint],
    places: Sequence[tuple[float, float]],
    folder: Path,
    settings: Fetch,
    web: Web,
    warn: Callable[[str], None],
) -> Fetched:
    """A window that is there already is kept, so a run resumes. A bad scene is named, and the run goes on."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"Cannot make the folder {folder}: {error.strerror}. Choose another.") from error
    groups, done, unreached, first = site_groups(places), Fetched(), 0, ""
    for number, scene in enumerate(scenes):
        own = replace(web, progress=part(web.progress, number / len(scenes), (number + 1) / len(scenes)))
        own.progress(0)
        over = (group for group in groups if any(scene.holds(*places[site]) for site in group.members))
        paths = {folder / _name(scene, group, settings.reach): group for group in over}
        wanted = {path: group for path, group in paths.items() if not is_window(path)}
        done.kept += len(paths) - len(wanted)
        try:
            count, shows_cloud = _fetch(scene, wanted, settings, own) if wanted else (0, True)
        except InputError as error:
            unreached, first = (unreached + 1) * isinstance(error, Unreachable), first or str(error)
            if unreached == _MAX_UNREACHED or isinstance(error, AskedToWait):
                raise InputError(f"{error} The windows so far are kept, and the same run resumes.") from error
            done.failed += 1
            warn(f"{scene.scene_id} was not fetched. {error}")
            continue
        done.windows, unreached = done.windows + count, unreached * (not wanted)
        if not shows_cloud:
            warn(f"{scene.scene_id} has no visible bands or cloud mask, so cloud on it may go unnoticed.")
    if not done.windows + done.kept:
        raise InputError(f"No scene could be fetched. {first}" if first else "No site lies in any of the scenes.")
    return done
