from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithms.base.errors import InputError
from ..algorithms.science.pod.models import LIMITS, Conditions, PodModel
from ..algorithms.workflows.plumes.settings import Settings
from .support import parameters as p
from .support import pod_parameters as pod
from .support.base import Algorithm, Run

if TYPE_CHECKING:
    from .support.tables import Rows

_OPTICS = {
    "PSF_SIGMA": ("Point spread σ (px)", 100),
    "SLANT_RANGE": ("Slant range (m)", 4e7),
    "PIXEL_PITCH": ("Pixel pitch (m)", 0.01),
    "FOCAL_LENGTH": ("Focal length (m)", 100),
    "OFF_NADIR": ("Off-nadir angle (°)", 80),
}


class EvaluatePod(Algorithm):
    """Gives the detection limits, and the PoD at a rate, from a fitted model or a published preset.

    Give one set of conditions, or a layer whose fields hold them; numbers then stand in for missing fields.
    With a SCENE, the noise is measured within 500 m of the SITE or of each row, and the resolution is its pixel
    size unless given. The five optical parameters give the resolution by GHGSat's equation 8.
    """

    TITLE, GROUP = "Evaluate PoD", "pod"
    NUMBERS = pod.LIMIT_OUTPUTS | {
        "POD": "PoD at RATE",
        "NOISE_MOL_M2": "Noise used",
        "RESOLUTION_M": "Resolution used",
    }
    TEXTS = {"MODEL_NAME": "Model used"}

    def define(self) -> list[Any]:
        return [
            *pod.model(),
            pod.wind(),
            pod.noise(),
            pod.noise_units(),
            pod.resolution(),
            p.number("RATE", "Rate (kg/h)", "The rate to give the PoD for."),
            *p.enhancement("SCENE", True, "To measure the noise in."),
            p.point("SITE", "Site", "Where to measure the noise."),
            *(p.number(n, label, "For equation 8.", high=high, advanced=True) for n, (label, high) in _OPTICS.items()),
            *p.table("Rows to evaluate", "The numeric outputs are then for its median conditions.", optional=True),
            *pod.condition_fields(),
            p.field("RATE_FIELD", "Rate field", "In kg/h, or the unit that it states."),
            p.units("RATE_UNITS", "the rate field", "kg/h"),
            p.sink("OUTPUT", "Evaluated rows", "INPUT with q10_kg_h, q50_kg_h, q90_kg_h and pod.", optional=True),
            p.report(by_default=False),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ..algorithms.science.pod.curve import probability
        from ..algorithms.workflows.pod.caveats import caveats
        from ..algorithms.workflows.pod.summary import describe_limits, limit_numbers
        from ..algorithms.workflows.reports.pod import limits_report
        from .support.carried import write_beside
        from .support.pod import chosen_model
        from .support.tables import load_rows

        if (model := chosen_model(run)) is None:
            raise InputError("There is no PoD model. Give MODEL or PRESET.")
        rows = load_rows(run) if run.given("INPUT") else None
        if run.given("OUTPUT") and rows is None:
            raise InputError("OUTPUT needs the layer INPUT. Without one, read the numeric outputs.")
        conditions, columns, remarks = _of_rows(run, model, rows) if rows else (_of_site(run, model), {}, [])
        run.log(*remarks, describe_limits(model, conditions))
        run.warn(*caveats(model, conditions))
        numbers = limit_numbers(model, conditions)
        chance = probability(model, run.value("RATE"), conditions) if run.given("RATE") else None
        run.write_texts(REPORT=lambda: limits_report(model, conditions, remarks))
        if rows and run.given("OUTPUT"):
            write_beside(run, "OUTPUT", rows, columns)
        used = {"NOISE_MOL_M2": conditions.noise_mol_m2, "RESOLUTION_M": conditions.resolution_m}
        return numbers | used | {"POD": chance, "MODEL_NAME": model.name}


def _resolution(run: Run) -> float | None:
    from ..algorithms.science.pod.curve import psf_resolution_m

    if not any(run.given(name) for name in _OPTICS):
        return run.value("RESOLUTION")
    if run.given("RESOLUTION") or not run.required("FOCAL_LENGTH"):
        raise InputError("Give either RESOLUTION or all five optical parameters, with a focal length above 0.")
    return psf_resolution_m(*(run.required(name) for name in _OPTICS))


def _of_site(run: Run, model: PodModel) -> Conditions:
    from ..algorithms.base.units import convert
    from ..algorithms.workflows.pod.site_noise import site_noise
    from .support.pod import given_conditions
    from .support.rasters import open_enhancement, point_lonlat

    given = given_conditions(run, "WIND_SPEED", "NOISE", "RESOLUTION")
    if not run.given("SCENE"):
        return Conditions(given.wind_m_s, given.noise_mol_m2, _resolution(run))
    if run.given("NOISE") or not run.given("SITE"):
        raise InputError("SCENE measures the noise at a SITE. Give SITE, and leave NOISE empty.")
    with open_enhancement(run, run.build(Settings), "SCENE") as source:
        noise, pixel_m = site_noise(source, point_lonlat(run, "SITE", source.grid), model.noise_measure)
    return Conditions(given.wind_m_s, convert(noise, "ppm_m", "mol_m2"), _resolution(run) or pixel_m)


def _of_rows(run: Run, model: PodModel, rows: Rows) -> tuple[Conditions, dict[str, Any], list[str]]:
    """The median conditions, the new columns, and what was left out."""
    from dataclasses import replace

    from ..algorithms.workflows.pod.evaluation import evaluate_rows, with_site_noise
    from .support.origins import plumes_of_rows
    from .support.pod import condition_columns
    from .support.rasters import open_enhancement

    table, columns, screen = rows.table, condition_columns(run, rows), rows.screen()
    columns = replace(columns, resolution=columns.resolution or _resolution(run))
    if run.given("SCENE"):
        sites = [plume.origin for plume in plumes_of_rows(rows, centres=True)]
        with open_enhancement(run, run.build(Settings), "SCENE") as source:
            table, columns = with_site_noise(table, columns, source, sites, model.noise_measure, run.progress)
    median, results = evaluate_rows(
        model, table, columns, rows.chosen(run, "RATE_FIELD")[0] or run.value("RATE"), screen
    )
    names = [*(f"{name.lower()}_kg_h" for name in LIMITS), "pod"]
    added = {name: (float, values) for name, values in zip(names, results)}
    return median, added | {"pod_model": (str, [model.name] * len(table))}, [screen.summary]
