"""The parameters that the plume steps share."""

from __future__ import annotations

from typing import Any

from ...algorithms.base.wind import Wind
from ...algorithms.formats.weather.wind_source import WindSource
from . import parameters as p

RATE_OUTPUTS = {"RATE": "First row's rate (kg/h)", "RATE_SD": "Its 1σ error (kg/h)"}


def origins() -> list[Any]:
    return [
        p.point("ORIGIN", "Origin", "The source. Without a CRS, the project's applies, else the raster's."),
        p.layer(
            "ORIGINS",
            "Origins",
            "In place of ORIGIN: points, or a table with lon and lat such as Carbon Mapper's export.",
            optional=True,
        ),
    ]


def plumes() -> list[Any]:
    help = "What is left empty here is as each row records it: the band, the unit, a dual plume, a calibration."
    return [
        p.layer("PLUMES", "Plumes", "Polygons from the mask step, or drawn by hand.", p.POLYGONS),
        p.switch("AS_RECORDED", "Keep each row's settings", help, True, advanced=True),
    ]


def wind(parent: str) -> list[Any]:
    return [
        *p.of_options(Wind, "wind"),
        p.field(
            "WIND_FIELD",
            "Wind speed field",
            "In m/s, or the unit that it states. WIND_SPEED fills its empty cells.",
            parent,
        ),
        p.field("WIND_SD_FIELD", "Wind error field", "1σ, in the speed's unit or its own.", parent, advanced=True),
        p.field(
            "WIND_FROM_FIELD",
            "Wind direction field",
            "In degrees from north, or compass points.",
            parent,
            advanced=True,
        ),
        *p.of_options(WindSource),
    ]


def workers() -> Any:
    help = "For 150 rows or more. Empty: one a core."
    return p.number("WORKERS", "Local processes", help, None, 1, 512, whole=True, advanced=True)


def output() -> Any:
    return p.sink("OUTPUT", "Plumes", "One row for each origin, with the input's own fields.", p.POLYGONS)


def segmented() -> Any:
    return p.raster_output("SEGMENTED", "Segmented plumes", "The masks' pixels in ppm·m.", optional=True)


def probability() -> Any:
    help = "For Carbon Mapper's masks: the share of candidate masks that hold each pixel."
    return p.raster_output("PROBABILITY", "Probability map", help, optional=True)
