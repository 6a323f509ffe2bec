"""Parameters, each with its help."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExpression,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ...algorithms.base.options import Option, options_of, overridden
from ...algorithms.workflows.plumes.settings import Settings

POINTS = QgsProcessing.SourceType.TypeVectorPoint
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
ROWS = QgsProcessing.SourceType.TypeVector
RETRIEVAL_OUTPUTS = {
    "BEYOND_TABLE": "Pixels beyond the absorption table",
    "SCREENED_SHARE": "Share of the pixels that were screened",
}
_TOPICS = {"read": "Raster", "mask": "Mask", "ring": "Background", "rate": "Rate"}
_FILE_OPTIONS = ("calibration", "pod_model", "wind_file")


def described(parameter: Any, help: str, advanced: bool = False) -> Any:
    parameter.setHelp(help)
    if advanced:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def number(
    name: str,
    label: str,
    help: str,
    default: float | None = None,
    low: float = 0,
    high: float = 1e9,
    whole: bool = False,
    advanced: bool = False,
) -> Any:
    kind = QgsProcessingParameterNumber.Type.Integer if whole else QgsProcessingParameterNumber.Type.Double
    parameter = QgsProcessingParameterNumber(name, label, kind, default, default is None, low, high)
    return described(parameter, help, advanced)


def choice(
    name: str, label: str, help: str, choices: Mapping[str, str], default: str | None, advanced: bool = False
) -> Any:
    parameter = QgsProcessingParameterEnum(name, label, list(choices), False, default, default is None, True)
    parameter.setMetadata({"widget_wrapper": {"class": f"{__package__}.choice_widget.ChoiceWidget", "labels": choices}})
    # The terminal's own help asks for a number, which static choices refuse.
    return described(parameter, f"{help} One of these words: {', '.join(choices)}.", advanced)


def text(name: str, label: str, help: str, default: str | None = None, advanced: bool = False) -> Any:
    return described(QgsProcessingParameterString(name, label, default, optional=True), help, advanced)


def units(name: str, of: str, usual: str) -> Any:
    like = {"kg/h": "t/h, g/s or scfh", "m/s": "mph, km/h or knots"}[usual]
    return text(name, f"Unit of {of}", f"Such as {like}. Empty: as the table says, else {usual}.", advanced=True)


def file(name: str, label: str, help: str, optional: bool = True, advanced: bool = False) -> Any:
    return described(QgsProcessingParameterFile(name, label, optional=optional), help, advanced)


def switch(name: str, label: str, help: str, default: bool = False, advanced: bool = False) -> Any:
    return described(QgsProcessingParameterBoolean(name, label, default), help, advanced)


def _of_option(name: str, spec: Option) -> Any:
    # A dialog has one list for all that is advanced, so each says what it belongs to.
    topic = _TOPICS.get(spec.step) if spec.advanced else None
    words = name.upper(), f"{topic} · {spec.label}" if topic else spec.label, spec.help
    if spec.choices:
        return choice(*words, spec.choices, spec.default, spec.advanced)
    if spec.kind is bool:
        return switch(*words, spec.default, spec.advanced)
    if name in _FILE_OPTIONS:
        return file(*words, advanced=spec.advanced)
    if spec.kind is str:
        return text(*words, spec.default, spec.advanced)
    return number(*words, spec.default, spec.low or 0, spec.high or 1e9, spec.kind is int, spec.advanced)


def of_options(settings: type, *steps: str, advanced: bool | None = None, main: Collection[str] = ()) -> list[Any]:
    """The parameters for a settings class: all, or those of some steps.

    `advanced` overrides each one's own, and those in `main` are in sight in any case.
    """
    return [
        _of_option(name, overridden(spec, {"advanced": False if name in main else advanced}))
        for name, spec in options_of(settings, *steps).items()
    ]


def enhancement(name: str = "INPUT", optional: bool = False, purpose: str = "") -> list[Any]:
    """An enhancement raster, and how to read it."""
    help = "From a retrieval here, EMIT, Carbon Mapper, GHGSat, MethaneAIR or MethaneSAT, or any GeoTIFF."
    return [product("Enhancement raster", f"{purpose} {help}".strip(), name, optional), *of_options(Settings, "read")]


def layer(name: str, label: str, help: str, kind: Any = ROWS, optional: bool = False) -> Any:
    return described(QgsProcessingParameterFeatureSource(name, label, [kind], optional=optional), help)


def table(label: str, help: str, optional: bool = False) -> list[Any]:
    """INPUT and its FILTER."""
    expression = QgsProcessingParameterExpression("FILTER", "Filter", None, "INPUT", True)
    return [
        layer("INPUT", label, f"{help} Any layer, CSV or xlsx file.", optional=optional),
        described(expression, "An expression; only rows for which it is true are used."),
    ]


def field(
    name: str,
    label: str,
    help: str,
    parent: str = "INPUT",
    optional: bool = True,
    several: bool = False,
    advanced: bool = False,
) -> Any:
    parameter = QgsProcessingParameterField(
        name, label, parentLayerParameterName=parent, allowMultiple=several, optional=optional
    )
    return described(parameter, help, advanced)


def point(name: str, label: str, help: str) -> Any:
    return described(QgsProcessingParameterPoint(name, label, optional=True), f"{help} Write x,y [EPSG:n].")


def extent(help: str) -> Any:
    return described(QgsProcessingParameterExtent("EXTENT", "Extent", optional=True), help)


def product(label: str, help: str, name: str = "INPUT", optional: bool = False) -> Any:
    """A raster layer, or any file or folder that our readers know."""
    return described(QgsProcessingParameterRasterLayer(name, label, optional=optional), help)


def seed() -> Any:
    return number("SEED", "Random seed", "The same seed gives the same result.", 0, 0, 2**31 - 1, True, True)


def sink(name: str, label: str, help: str, kind: Any = ROWS, optional: bool = False) -> Any:
    return described(QgsProcessingParameterFeatureSink(name, label, kind, None, optional, not optional), help)


def raster_output(name: str, label: str, help: str, optional: bool = False) -> Any:
    return described(QgsProcessingParameterRasterDestination(name, label, None, optional, not optional), help)


def file_output(name: str, label: str, help: str, suffix: str, by_default: bool = True) -> Any:
    kind = f"{suffix.upper()} files (*.{suffix})"
    return described(QgsProcessingParameterFileDestination(name, label, kind, None, True, by_default), help)


def report(name: str = "REPORT", by_default: bool = True) -> Any:
    return file_output(name, "Report", "One self-contained HTML file. Needs matplotlib.", "html", by_default)
