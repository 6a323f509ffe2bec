"""Retrieve one date of a series against the references that suit it."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from ...formats.outputs.retrieved import NothingLeft
from ...formats.radiance.acquisition import Acquisition
from ..retrieve.choice import choose_references
from ..retrieve.hidden import write_hidden
from ..retrieve.multispectral import retrieve_multispectral
from .job import Job

__all__ = ["retrieve_with_references"]


def retrieve_with_references(job: Job) -> str:
    """Write the job's raster, and return the dates that it was compared to."""
    recipe, given = job.recipe, job.recipe.acquisition
    own, *others = (partial(window.cut, given, recipe.settings.shown) for window in job.windows)
    places = [site.origin for _, site in job.origins if site.origin]
    choice = choose_references(own(), others, places, recipe.references)
    Path(job.retrieved).mkdir(parents=True, exist_ok=True)
    # The windows hold all else that was given.
    angles = Acquisition(sun_zenith=given.sun_zenith, view_zenith=given.view_zenith)
    try:
        if choice.covered:
            raise NothingLeft(f"{Path(job.scene).name} lacks the ground that other dates show: cloud or snow.", "cloud")
        paths = [others[number]() for number in choice.chosen]
        retrieve_multispectral(own(), job.raster, angles, references=paths, told=choice.account.clauses)
    except NothingLeft as why:
        write_hidden(own(), job.raster, why)
        return ""
    used = (job.windows[1 + number] for number in choice.chosen)
    return ", ".join(sorted((window.acquired or "")[:10] or Path(window.source).name for window in used))
