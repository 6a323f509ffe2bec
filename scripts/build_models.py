"""Write the models in models/. Run it on the oldest QGIS supported: later ones read its files."""

from __future__ import annotations

from pathlib import Path

from headless import running_provider
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.PyQt.QtCore import QPointF

MODELS = Path(__file__).resolve().parents[1] / "models"


def build(
    name: str,
    title: str,
    about: str,
    steps: dict[str, dict[str, object]],
    required: tuple[str, ...],
    kept: dict[str, str] | None = None,
) -> None:
    """In `steps`, ... makes a parameter an input of the model, and another step's id takes its OUTPUT.

    The last step's output is the model's, as are those of the steps in `kept`, with their labels.
    """
    model, registry = QgsProcessingModelAlgorithm(title, "Plumeworks"), QgsApplication.processingRegistry()
    for row, (step, wiring) in enumerate(steps.items()):
        child, algorithm = (
            QgsProcessingModelChildAlgorithm(f"plumeworks:{step}"),
            registry.algorithmById(f"plumeworks:{step}"),
        )
        child.setChildId(step)
        child.setDescription(algorithm.displayName())
        child.setPosition(QPointF(480 + 60 * row, 100 + 130 * row))
        for definition in algorithm.parameterDefinitions():
            key = definition.name()
            value = wiring.get(key, definition.defaultValue())
            if value is ... and not model.parameterDefinition(key):
                copy, component = definition.clone(), QgsProcessingModelParameter(key)
                copy.setMetadata({})
                if key in required:
                    copy.setFlags(copy.flags() & ~definition.Flag.FlagOptional)
                component.setPosition(QPointF(130, 60 + 65 * len(model.parameterComponents())))
                model.addModelParameter(copy, component)
            if value is ...:
                child.addParameterSources(key, [Source.fromModelParameter(key)])
            elif key in wiring and value in steps:
                child.addParameterSources(key, [Source.fromChildOutput(value, "OUTPUT")])
            elif value is not None and not definition.isDestination():
                child.addParameterSources(key, [Source.fromStaticValue(value)])
        if label := "Plumes" if row == len(steps) - 1 else (kept or {}).get(step):
            output = QgsProcessingModelOutput(label.lower(), label)
            output.setChildId(step)
            output.setChildOutputName("OUTPUT")
            output.setPosition(child.position() + QPointF(240, 90))
            child.setModelOutputs({label.lower(): output})
        model.addChildAlgorithm(child)
    model.setParameterOrder([definition.name() for definition in model.parameterDefinitions()])
    model.setHelpContent({"ALG_DESC": about, "SHORT_DESCRIPTION": about})
    model.updateDestinationParameters()
    model.toFile(str(MODELS / f"{name}.model3"))


def main() -> None:
    raster = {"INPUT": ..., "UNITS": ...}
    build(
        "origin_to_rate",
        "Mask, correct and quantify",
        "The three steps of Analyze as a model, with the same result. Open its file in the modeler to build on it.",
        {
            "mask": raster | {"ORIGIN": ..., "METHOD": ...},
            "correctbackground": raster | {"PLUMES": "mask", "FOLLOW_METHOD": True},
            "quantify": raster | {"PLUMES": "correctbackground", "WIND_SPEED": ..., "WIND_FROM": ...},
        },
        ("ORIGIN", "WIND_SPEED"),
    )
    build(
        "two_dates_to_rate",
        "Two multispectral dates to a rate",
        "Retrieves methane from a Sentinel-2 or Landsat scene against a date without the plume, and analyzes a source.",
        {
            "retrievemultispectral": dict.fromkeys(("INPUT", "REFERENCE", "SENSOR", "SUN_ZENITH", "VIEW_ZENITH"), ...),
            "analyze": {"INPUT": "retrievemultispectral", "ORIGIN": ..., "WIND_SPEED": ..., "WIND_FROM": ...},
        },
        ("REFERENCE", "ORIGIN", "WIND_SPEED"),
    )
    build(
        "watch_a_site",
        "Watch a site",
        "Finds the Sentinel-2 scenes of some sites, fetches a window of each, and gives every site and date a row: a "
        "rate, a non-detection with its limit, or cloud. This goes online. Choose a wind service or file.",
        {
            "findscenes": dict.fromkeys(
                ("SITES", "START", "END", "MAX_CLOUD", "CATALOGUE", "COLLECTION", "LOGIN"), ...
            ),
            "fetchscenes": {"INPUT": "findscenes", "SITES": ..., "MIRROR": ..., "LOGIN": ...},
            "batch": {"FOLDER": "fetchscenes", "REFERENCES": 3}
            | dict.fromkeys(("SITES", "WIND_SPEED", "WIND_FILE", "WIND_SERVICE"), ...),
        },
        ("SITES", "START"),
        {"fetchscenes": "Windows"},
    )


if __name__ == "__main__":
    with running_provider():
        main()
