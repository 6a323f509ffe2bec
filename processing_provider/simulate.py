from __future__ import annotations

from typing import Any

from ..algorithms.formats.radiance.acquisition import Acquisition
from ..algorithms.science.simulation.scenario import NewScene, Source
from ..algorithms.workflows.plumes.settings import Settings
from .support import parameters as p
from .support.base import Algorithm, Run
from .support.plume_field import field_parameters, load_field


class Simulate(Algorithm):
    """Simulates a plume of known rate: in a new scene, or laid into your enhancement raster or radiance.

    The plume comes from a seeded puff model, which conserves mass and meanders but is no large-eddy simulation;
    or from your own field, rescaled, rotated and aggregated. Radiance comes out as a GeoTIFF of the bands that
    the retrievals use. Every output is tagged as simulated.
    """

    TITLE, GROUP = "Simulate a plume", "validation"
    NUMBERS = {
        "ORIGIN_LON": "Source's longitude",
        "ORIGIN_LAT": "Source's latitude",
        "MASS": "True mass in the scene (kg)",
    }

    def define(self) -> list[Any]:
        return [
            *p.enhancement("INPUT", True, "Or radiance. Empty: a new scene."),
            p.point("ORIGIN", "Origin", "The source. Empty: the scene's centre."),
            *p.of_options(Source),
            *p.of_options(NewScene),
            *field_parameters(),
            *p.of_options(Acquisition, advanced=True),
            p.raster_output("OUTPUT", "Simulated scene", "An enhancement raster, or radiance if INPUT was."),
            p.raster_output("TRUTH", "True plume", "The plume alone, in ppm·m.", optional=True),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ..algorithms.base.units import KG_M2_PER_PPM_M
        from ..algorithms.workflows.simulate.products import Simulation
        from .support.rasters import as_shown, point_lonlat, raster_source

        simulation = Simulation(run.build(Source), load_field(run))
        if run.given("INPUT"):
            into, shown = raster_source(run, "INPUT")
            place = (lambda grid: point_lonlat(run, "ORIGIN", grid)) if run.given("ORIGIN") else None
            output = run.raster_output("OUTPUT", None)
            truth = simulation.write_laid(
                output, into, place, as_shown(run.build(Settings), shown), run.build(Acquisition), run.progress
            )
        else:
            origin = point_lonlat(run, "ORIGIN", None) if run.given("ORIGIN") else None
            truth = simulation.write_new(run.raster_output("OUTPUT"), run.build(NewScene), origin)
        if run.given("TRUTH"):
            simulation.write(run.raster_output("TRUTH"), truth.scene, truth.origin)
        mass_kg = (truth.scene.values * truth.scene.grid.areas_m2).sum(dtype=float) * KG_M2_PER_PPM_M
        return dict(zip(self.NUMBERS, (*truth.origin, mass_kg)))
