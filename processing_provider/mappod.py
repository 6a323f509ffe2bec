from __future__ import annotations

from typing import Any

from ..algorithms.base.errors import InputError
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

    The noise is measured locally in the raster, and the map has its grid. Without a model it is our own limit, by
    plumes laid into the scene; but a scene of GHGSat, MethaneAIR or MethaneSAT gets its operator's unless OWN is set.
    """

    TITLE, GROUP = "Map PoD", "pod"
    NUMBERS = {
        "Q50": "Q50 at the median noise (kg/h)",
        "Q90": "Q90 at the median noise (kg/h)",
        "SKEWNESS": "Of the scene's values",
        "KURTOSIS": "Their excess kurtosis",
        "GAUSSIAN": "1 if they are near Gaussian",
    }
    TEXTS = {"MODEL_NAME": "Model used"}

    def define(self) -> list[Any]:
        return [
            *p.enhancement(),
            *pod.model(),
            p.switch("OWN", "Our own limit, for any sensor", "What METHOD would find, as for a non-detection."),
            *p.of_options(Settings, "method"),
            pod.wind(),
            p.choice("PRODUCT", "Map of", "pod needs a RATE.", _PRODUCTS, "q90"),
            p.number("RATE", "Rate (kg/h)", "For a map of the PoD."),
            pod.resolution(),
            p.raster_output("OUTPUT", "Detection map", "In kg/h, or as a probability."),
            p.report(),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ..algorithms.base.progress import part
        from ..algorithms.science.background.normality import normality
        from ..algorithms.science.pod.curve import detection_limit
        from ..algorithms.science.pod.models import Conditions
        from ..algorithms.workflows.plumes.own_model import own_model
        from ..algorithms.workflows.pod.caveats import caveats
        from ..algorithms.workflows.pod.maps import measure_noise, write_pod_map
        from ..algorithms.workflows.pod.model_choice import preset_for
        from ..algorithms.workflows.pod.summary import describe_limits
        from ..algorithms.workflows.reports.pod_map import map_report, normality_words
        from .support.pod import chosen_model
        from .support.rasters import open_enhancement

        product, rate, model, settings = run.value("PRODUCT"), run.value("RATE"), chosen_model(run), run.build(Settings)
        if (product == "pod") != (rate is not None):
            raise InputError("PRODUCT=pod needs a RATE, and the other maps take none. Change one of them.")
        if model and run.value("OWN"):
            raise InputError("Give either OWN or a model, not both.")
        with open_enhancement(run, settings) as source:
            model, remarks = model or (None if run.value("OWN") else preset_for(source.info)), []
            if model and source.info.gas != "ch4":
                raise InputError("PoD models are methane's. Leave the model empty to get our own limit for this gas.")
            noise = measure_noise(source, model.noise_measure if model else "sigma", part(run.progress, 0, 0.4))
            if model is None:
                model = own_model(source, noise, settings, run.required("WIND_SPEED"), part(run.progress, 0.4, 0.6))
                remarks.append("This is our own limit, from simulated plumes laid into the scene.")
            typical = Conditions(run.value("WIND_SPEED"), noise.median, run.value("RESOLUTION") or source.grid.pixel_m)
            numbers = {name: detection_limit(model, share, typical) for name, share in (("Q50", 0.5), ("Q90", 0.9))}
            shape = normality(noise.sample)
            run.log(*remarks, f"At the median noise: {describe_limits(model, typical)}", normality_words(shape))
            run.warn(*caveats(model, typical))
            run.write_texts(REPORT=lambda: map_report(model, typical, source.grid, noise, shape, remarks))
            path = run.raster_output("OUTPUT", "map")
            write_pod_map(path, source, noise, model, typical, product, rate, part(run.progress, 0.6, 1))
        moments = {"SKEWNESS": shape.skewness, "KURTOSIS": shape.excess_kurtosis, "GAUSSIAN": int(shape.is_gaussian)}
        return numbers | moments | {"MODEL_NAME": model.name}
