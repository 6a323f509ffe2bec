from __future__ import annotations

from typing import Any

from ..algorithms.workflows.plumes.settings import Settings
from .support import parameters as p
from .support import pod_parameters as pod
from .support.base import Algorithm, Run

_PRODUCTS = {
    "q90": "The rate seen nine times in ten (Q90)",
    "q50": "The rate seen half the time (Q50)",
    "pod": "The probability of seeing a given rate",
}


class MapPod(Algorithm):
    """Maps what a scene could have seen: Q50, Q90, or the probability of detecting a given rate.

    The noise is measured locally in the raster, and the map has its grid. Without a model, the preset fitted to
    the scene's sensor is used, if there is one; Simulate PoD makes a model for any other.
    """

    TITLE, GROUP = "Map PoD", "pod"
    NUMBERS = {"Q50": "Q50 at the median noise (kg/h)", "Q90": "Q90 at the median noise (kg/h)"}
    TEXTS = {"MODEL_NAME": "Model used"}

    def define(self) -> list[Any]:
        return [
            *p.enhancement(),
            *pod.model(),
            pod.wind(),
            p.choice("PRODUCT", "Map of", "pod needs a RATE.", _PRODUCTS, "q90"),
            p.number("RATE", "Rate (kg/h)", "For a map of the PoD."),
            pod.resolution(),
            p.raster_output("OUTPUT", "Detection map", "In kg/h, or as a probability."),
            p.report(),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ..algorithms.base.errors import InputError
        from ..algorithms.base.progress import part
        from ..algorithms.science.pod.curve import detection_limit
        from ..algorithms.science.pod.models import Conditions
        from ..algorithms.workflows.pod.maps import measure_noise, write_pod_map
        from ..algorithms.workflows.pod.model_choice import model_for
        from ..algorithms.workflows.pod.summary import describe_limits
        from ..algorithms.workflows.reports.pod import map_report
        from .support.pod import chosen_model
        from .support.rasters import open_enhancement

        product, rate = run.value("PRODUCT"), run.value("RATE")
        if (product == "pod") != (rate is not None):
            raise InputError("PRODUCT=pod needs a RATE, and the other maps take none. Change one of them.")
        with open_enhancement(run, run.build(Settings)) as source:
            if (model := chosen_model(run) or model_for(source.info, None, "auto")) is None:
                raise InputError("No preset was fitted to this sensor. Give PRESET, or a MODEL from simulatepod.")
            noise = measure_noise(source, model.noise_measure, part(run.progress, 0, 0.6))
            wind, resolution = run.value("WIND_SPEED"), run.value("RESOLUTION") or source.grid.pixel_m
            typical, squares = (Conditions(wind, value, resolution) for value in (noise.median, noise.known))
            numbers = {name: detection_limit(model, share, typical) for name, share in (("Q50", 0.5), ("Q90", 0.9))}
            run.log(f"At the median noise: {describe_limits(model, typical)}")
            run.write_texts(REPORT=lambda: map_report(model, typical, squares))
            write_pod_map(
                run.raster_output("OUTPUT", "map"),
                source,
                noise,
                model,
                typical,
                product,
                rate,
                part(run.progress, 0.6, 1),
            )
        return numbers | {"MODEL_NAME": model.name}
