"""Jobs from a table of scenes and origins, or from a folder of scenes and a list of sites."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...base.account import Account
from ...base.errors import InputError
from ...base.options import overridden
from ...base.plume import Plume
from ...base.progress import Progress, silent
from ...base.shown import GDAL_PREFIXES
from ...base.table import Table
from ...base.unit_grammar import read_unit
from ...base.units import parse_unit
from ...formats.scene_files import scenes_in
from ...formats.tables import quantities
from ...formats.tables.columns import candidates, resolve
from ...formats.tables.measures import has_numbers, numbers_or_none
from ...formats.tables.place_columns import find_places
from ...formats.tables.row_winds import unused_wind_columns
from .job import Job, packed
from .series import series_jobs

__all__ = ["JOB_COLUMNS", "jobs_of_folder", "jobs_of_table"]

JOB_COLUMNS = ("scene", "lon", "lat", "wind_m_s")


def _path(text: str, base: Path) -> str:
    """Relative to the table, else to the working folder. Tables made on Windows have backslashes."""
    if text.upper().startswith(GDAL_PREFIXES):
        return text
    tries = [os.path.abspath(folder / name) for name in (text, text.replace("\\", "/")) for folder in (base, Path())]
    return next(filter(os.path.exists, tries), tries[0])


def _doubting_fallback(table: Table, origins: Iterable[Plume]) -> Iterator[Plume]:
    """Say where WIND_SPEED stands in for a row's own wind, and doubt it beside a column that may be one."""
    account, found = Account(), candidates(table, quantities.WIND_SPEED, lambda name: has_numbers(table, name), False)
    if found:
        account.say("WIND_SPEED, since the row has none")
    elif unused := unused_wind_columns(table):
        account.assume(f"that WIND_SPEED holds, since {' and '.join(unused)} could not be read as a wind speed")
    return (one.taking(wind=account.words) if one.wind_m_s is None else one for one in origins)


def jobs_of_table(table: Table, origins: Iterable[Plume], base: Path, template: Job) -> list[Job]:
    """Rows that share a scene and its settings make one job, so that their plumes know of each other."""
    recipe, empty = template.recipe, [None] * len(table)
    if recipe.references:
        raise InputError(
            "REFERENCES chooses among a FOLDER's dates. In a job table, name them in a column 'reference'."
        )
    if recipe.wind.wind_speed is not None and not recipe.wind_source.chosen:
        origins = _doubting_fallback(table, origins)
    compact, placed = zip(*((packed(row, origin), bool(origin.origin)) for row, origin in enumerate(origins)))
    if recipe.detect == "none" and not any(placed):
        if find_places(table) is None:
            table.require("lon")
        raise InputError(f"No row of {table.name} has numbers in lon and lat. Fill them in, or set DETECT.")
    wind_columns = (candidates(table, one, guess=False) for one in (quantities.WIND_SPEED, quantities.EASTWARD))
    if not (recipe.wind.wind_speed is not None or recipe.wind_source.chosen or any(wind_columns)):
        raise InputError(f"{table.name} has no field 'wind_m_s'. Add it, or give WIND_SPEED or WIND_FILE.")
    columns: dict[str, Any] = {"scene": table.texts(resolve(table, quantities.SCENE) or "scene")}
    columns |= {n: table.texts(n) if table.find(n) else empty for n in ("reference", "units", "method", "sensor")}
    columns |= {
        n: numbers_or_none(table, n, table.numbers(n)) if table.find(n) else empty
        for n in ("sun_zenith", "view_zenith")
    }
    groups: dict[tuple, list[int]] = {}
    for row, key in enumerate(zip(*columns.values())):
        groups.setdefault(key, []).append(row)
    jobs = []
    for key, rows in groups.items():
        own = dict(zip(columns, key))
        try:
            # Another column's unit may stand under that name.
            units = None if read_unit(own["units"] or "", "speed") else parse_unit(own["units"] or "") or own["units"]
            settings = overridden(recipe.settings, {"units": units, "method": own["method"]})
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


def jobs_of_folder(
    folder: str | Path,
    sites: Sequence[Plume] | None,
    template: Job,
    account: Account | None = None,
    progress: Progress = silent,
) -> list[Job]:
    recipe = template.recipe
    if recipe.references and not sites:
        raise InputError("REFERENCES are chosen around each site. Give SITES, or set it to 0.")
    if sites is None and recipe.detect == "none":
        raise InputError("A folder of scenes needs SITES, or a detector in DETECT.")
    if lost := next((site for site in sites or () if not site.origin), None):
        why = f" ({lost.taken['unread']})" if "unread" in lost.taken else ""
        raise InputError(f"A site has no place{why}. Give every site a point, or lon and lat.")
    if not (recipe.wind_source.chosen or recipe.wind.wind_speed is not None or any(s.wind_m_s for s in sites or ())):
        raise InputError("There is no wind speed. Give WIND_FILE, WIND_SERVICE or WIND_SPEED.")
    listed = tuple(packed(row, site) for row, site in enumerate(sites or ()))
    jobs = [
        replace(
            template,
            scene=os.path.abspath(scene),
            rows=listed or (packed(-1, Plume(plume_id=scene.stem)),),
            sites=bool(listed),
        )
        for scene in scenes_in(folder, account)
    ]
    return series_jobs(jobs, sites, account or Account(), progress) if recipe.references and sites else jobs
