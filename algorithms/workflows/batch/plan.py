"""Jobs from a table of scenes and origins, or from a folder of scenes and a list of sites."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ...base.options import overridden
from ...base.plume import Plume
from ...base.table import Table
from ...formats.scene_files import scenes_in
from ...formats.tables.plume_table import column_of, numbers_or_none
from .job import Job, packed

__all__ = ["JOB_COLUMNS", "jobs_of_folder", "jobs_of_table"]

JOB_COLUMNS = ("scene", "lon", "lat", "wind_m_s")


def _path(text: str, base: Path) -> str:
    """Relative to the table, else to the working folder. Tables made on Windows have backslashes."""
    tries = [os.path.abspath(folder / name) for name in (text, text.replace("\\", "/")) for folder in (base, Path())]
    return next(filter(os.path.exists, tries), tries[0])


def jobs_of_table(table: Table, origins: Iterable[Plume], base: Path, template: Job) -> list[Job]:
    """Rows that share a scene and its settings make one job, so that their plumes know of each other."""
    recipe, empty = template.recipe, [None] * len(table)
    compact, placed = zip(*((packed(row, origin), bool(origin.origin)) for row, origin in enumerate(origins)))
    if recipe.detect == "none" and not any(placed):
        table.require("lon")
        table.require("lat")
        raise InputError(f"No row of {table.name} has numbers in lon and lat. Fill them in, or set DETECT.")
    if not (column_of(table, "wind_m_s") or recipe.wind.wind_speed is not None or recipe.wind_source.chosen):
        raise InputError(f"{table.name} has no field 'wind_m_s'. Add it, or give WIND_SPEED or WIND_FILE.")
    columns: dict[str, Any] = {"scene": table.texts("scene")}
    columns |= {n: table.texts(n) if table.find(n) else empty for n in ("reference", "units", "method", "sensor")}
    columns |= {n: numbers_or_none(table, n) if table.find(n) else empty for n in ("sun_zenith", "view_zenith")}
    groups: dict[tuple, list[int]] = {}
    for row, key in enumerate(zip(*columns.values())):
        groups.setdefault(key, []).append(row)
    jobs = []
    for key, rows in groups.items():
        own = dict(zip(columns, key))
        try:
            settings = overridden(recipe.settings, {name: own[name] for name in ("units", "method")})
            # Without an angle, a column named sensor only describes an enhancement raster.
            seen = ("sensor", "sun_zenith", "view_zenith") if own["sun_zenith"] is not None else ()
            acquisition = overridden(recipe.acquisition, {name: own[name] for name in seen})
            changed = replace(recipe, settings=settings, acquisition=acquisition)
        except InputError as error:
            raise InputError(f"{table.name}, row {table.lines[rows[0]]}: {error}") from error
        jobs.append(
            replace(
                template,
                scene=_path(own["scene"] or "(the scene is empty)", base),
                rows=tuple(compact[row] for row in rows),
                recipe=changed,
                references=tuple(_path(name.strip(), base) for name in (own["reference"] or "").split(";") if name),
            )
        )
    return jobs


def jobs_of_folder(folder: str | Path, sites: Sequence[Plume] | None, template: Job) -> list[Job]:
    recipe = template.recipe
    if sites is None and recipe.detect == "none":
        raise InputError("A folder of scenes needs SITES, or a detector in DETECT.")
    if sites is not None and not all(site.origin for site in sites):
        raise InputError("A site has no place. Give every site a point, or lon and lat.")
    if not (recipe.wind_source.chosen or recipe.wind.wind_speed is not None or any(s.wind_m_s for s in sites or ())):
        raise InputError("There is no wind speed. Give WIND_FILE, WIND_SERVICE or WIND_SPEED.")
    listed = tuple(packed(row, site) for row, site in enumerate(sites or ()))
    return [
        replace(
            template,
            scene=os.path.abspath(scene),
            rows=listed or (packed(-1, Plume(plume_id=scene.stem)),),
            sites=bool(listed),
        )
        for scene in scenes_in(folder)
    ]
