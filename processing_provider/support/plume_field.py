"""A user's own plume field, as the two simulations take it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms.base.errors import InputError
from ...algorithms.base.units import UNIT_LABELS
from ...algorithms.workflows.plumes.settings import Settings
from . import parameters as p
from .run import Run

if TYPE_CHECKING:
    from ...algorithms.science.simulation.plume_field import PlumeField


def field_parameters() -> list[Any]:
    help = "A noise-free plume of your own, such as an LES field, in place of the puff model."
    return [
        p.product("Own plume field", help, "FIELD", optional=True),
        p.choice(
            "FIELD_UNITS",
            "Field's unit",
            "auto reads it from the file.",
            {"auto": "As the file says"} | UNIT_LABELS,
            "auto",
            True,
        ),
        p.number("FIELD_RATE", "Field's rate (kg/h)", "The rate that it was simulated with.", low=1e-6, advanced=True),
        p.described(p.point("FIELD_ORIGIN", "Field's source", ""), "Its source, as x,y [EPSG:n].", advanced=True),
    ]


def load_field(run: Run) -> PlumeField | None:
    from ...algorithms.workflows.simulate.products import read_field
    from .rasters import open_enhancement, point_lonlat

    if not run.given("FIELD"):
        return None
    if not (run.given("FIELD_ORIGIN") and run.given("FIELD_RATE")):
        raise InputError("FIELD needs its source and its rate. Give FIELD_ORIGIN and FIELD_RATE.")
    with open_enhancement(run, Settings(units=run.value("FIELD_UNITS")), "FIELD") as source:
        return read_field(source, point_lonlat(run, "FIELD_ORIGIN", source.grid), run.value("FIELD_RATE"))
