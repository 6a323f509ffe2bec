"""The command line's arguments. Each setting's comes from its `option()`."""

from __future__ import annotations

import argparse
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Callable

from ..algorithms.base.options import Option, options_of
from ..algorithms.base.version import VERSION
from ..algorithms.base.wind import Wind
from ..algorithms.formats.enhancement.reading import Reading
from ..algorithms.formats.radiance.acquisition import Acquisition
from ..algorithms.formats.weather.wind_source import WindSource
from ..algorithms.science.detection.detectors import Detector
from ..algorithms.science.retrieval.hyperspectral.filter_options import Hyperspectral
from ..algorithms.workflows.batch.batch_options import Batch
from ..algorithms.workflows.plumes.settings import Settings
from ..algorithms.workflows.retrieve.band_options import Multispectral

__all__ = ["in_flags", "make_parser", "parse"]

# A word in capitals that is not part of a path.
_CAPITALS = re.compile(r"(?<![\w./\\-])[A-Z][A-Z_]+\b(?!\.\w|[/\\])")
_EXIT_CODES = """exit codes:
  0    done; a plume may still be flagged, or absent: see its status
  1    refused, with the cause on standard error; earlier outputs are as they were
  2    the command line is wrong
  3    done, but some rows failed
  130  interrupted; a batch resumes when it is run again"""


def _flag(name: str) -> str:
    return f"--{name.lower().replace('_', '-')}"


def in_flags(message: str, names: Sequence[str]) -> str:
    """The core names a setting as Processing does: WIND_SPEED for --wind-speed."""
    return _CAPITALS.sub(lambda word: _flag(word[0]) if word[0].lower() in names else word[0], message)


def _numbers(*names: str) -> Callable[[str], tuple[float, ...]]:
    def read(text: str) -> tuple[float, ...]:
        try:
            if len(numbers := tuple(map(float, text.split(",")))) == len(names):
                return numbers
        except ValueError:
            numbers = ()
        raise argparse.ArgumentTypeError(f"'{text}' is not {','.join(names)} in decimal degrees")

    return read


class _Command:
    def __init__(self, commands: Any, name: str, purpose: str, usage: str) -> None:
        self.parser = commands.add_parser(
            name,
            help=purpose,
            description=purpose,
            usage=f"plumeworks {name} {usage} [options]",
            epilog=_EXIT_CODES,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        self.add = self.parser.add_argument
        self._advanced = self.parser.add_argument_group("advanced options")
        self.parser.set_defaults(settings=(), parser=self.parser)
        self.add("--json", action="store_true", help="Print the result as JSON, and nothing else on standard output.")
        shown = "Show progress on standard error. By default, only on a terminal."
        self.add("--progress", action=argparse.BooleanOptionalAction, help=shown)

    def degrees(self, flag: str, names: str, help: str, group: Any = None) -> None:
        (group or self.parser).add_argument(flag, type=_numbers(*names.split(",")), metavar=names, help=help)

    def extent(self, help: str) -> None:
        self.degrees("--extent", "WEST,SOUTH,EAST,NORTH", f"In degrees. {help}")

    def settings(self, *groups: Mapping[str, Option]) -> None:
        """One that is not given is left out, so that the core's default holds."""
        specs = {name: spec for group in groups for name, spec in group.items()}
        for name, spec in specs.items():
            words = f"{spec.label}. {spec.help}".replace("Empty:", "Default:").replace("Leave empty", "Omit")
            words += f" One of: {', '.join(spec.choices)}." * bool(spec.choices)
            words += f" Default: {spec.default}." * (spec.default is not None)
            kind: dict[str, Any] = {"type": spec.kind, "metavar": "TEXT" if spec.kind is str else "NUMBER"}
            if spec.choices:
                kind = {"choices": list(spec.choices), "metavar": "WORD"}
            elif spec.kind is bool:
                kind = {"action": argparse.BooleanOptionalAction}
            (self._advanced if spec.advanced else self.parser).add_argument(
                _flag(name), default=argparse.SUPPRESS, help=in_flags(words, list(specs)).replace("%", "%%"), **kind
            )
        self.parser.set_defaults(settings=tuple(specs))


def _analyze(commands: Any) -> None:
    purpose = "Go from a source's place to its emission rate."
    command = _Command(commands, "analyze", purpose, "RASTER --origin=LON,LAT --wind-speed M_S")
    command.add("raster", metavar="RASTER", help="An enhancement raster.")
    places = command.parser.add_mutually_exclusive_group(required=True)
    command.degrees("--origin", "LON,LAT", "The source, in WGS 84.", places)
    places.add_argument("--origins", metavar="FILE", help="Many sources: CSV, xlsx, GeoJSON or GeoPackage.")
    command.add("--layer", help="The layer or sheet of --origins, if it has several.")
    command.add("-o", "--output", metavar="FILE", help="Write the plume layer, as GeoJSON.")
    command.settings(options_of(Wind, "wind"), options_of(Settings), options_of(WindSource))


def _retrieve(commands: Any) -> None:
    command = _Command(commands, "retrieve", "Retrieve methane from radiance.", "PRODUCT --output FILE")
    command.add("product", metavar="PRODUCT", help="As delivered: its archive, folder or main file.")
    command.add("-o", "--output", metavar="FILE", required=True, help="The enhancement, as a GeoTIFF.")
    dates = "Multispectral: other dates of the place, without the plume."
    command.add("--reference", metavar="PRODUCT", nargs="+", action="extend", default=[], help=dates)
    command.extent("Limits the work.")
    cube, bands = options_of(Hyperspectral), options_of(Multispectral)
    method = replace(
        bands["method"],
        choices={**cube["method"].choices, **bands["method"].choices},
        help=f"Hyperspectral: {cube['method'].help} Multispectral: {bands['method'].help}",
    )
    command.settings(options_of(Acquisition), cube, bands, {"method": method})


def _detect(commands: Any) -> None:
    command = _Command(commands, "detect", "Search a scene for plumes, and list their origins.", "RASTER")
    command.add("raster", metavar="RASTER", help="An enhancement raster.")
    command.add("-o", "--output", metavar="FILE", help="Write the origins as GeoJSON, for analyze --origins.")
    command.extent("Limits the search.")
    wind = options_of(Wind)
    direction = replace(wind["wind_from"], help="Clockwise from true north. It tells the upwind end.")
    command.settings({"wind_speed": wind["wind_speed"], "wind_from": direction}, *map(options_of, (Detector, Reading)))


def _batch(commands: Any) -> None:
    purpose = "Analyze many scenes into one plume layer. Run it again to resume."
    command = _Command(commands, "batch", purpose, "JOBS --output FILE")
    command.add("jobs", metavar="JOBS", help="A table with scene, lon, lat and wind_m_s, or a folder of scenes.")
    command.add("-o", "--output", metavar="FILE", required=True, help="The plume layer, as GeoJSON.")
    command.add("--sites", metavar="FILE", help="For a folder: the sites, as CSV, xlsx, GeoJSON or GeoPackage.")
    command.settings(options_of(Wind, "wind"), *map(options_of, (Batch, Settings, WindSource, Acquisition)))


def _report(commands: Any) -> None:
    purpose = "Write a plume layer as one HTML file, or under Carbon Mapper's column names."
    command = _Command(commands, "report", purpose, "PLUMES --output FILE")
    command.add("plumes", metavar="PLUMES", help="A plume layer, as GeoJSON or GeoPackage.")
    command.add("--layer", help="The layer of a GeoPackage that has several.")
    command.add("-o", "--output", metavar="FILE", help="The HTML report. Needs matplotlib.")
    command.add("--csv", metavar="FILE", help="The detections as Carbon Mapper's table.")
    command.add("--geojson", metavar="FILE", help="The detections as Carbon Mapper's points.")
    command.add("--title", default="Methane plumes", help="At the top of the report.")
    command.add("--scene", metavar="RASTER", help="For the maps, if it is no longer where the rows say.")
    command.add("--max-maps", type=int, default=100, metavar="NUMBER", help="Later rows go without. Default: 100.")


def _joined(words: Sequence[str]) -> list[str]:
    """argparse would take a western longitude, as in --origin -104,32, for an option."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-\.?\d", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "plumeworks",
        description="Methane emission rates and detection limits from satellite scenes.",
        epilog=f"plumeworks COMMAND --help lists a command's options.\n\n{_EXIT_CODES}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"plumeworks {VERSION}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True, prog="plumeworks")
    for add in (_retrieve, _detect, _analyze, _batch, _report):
        add(commands)
    return parser


def parse(words: Sequence[str]) -> argparse.Namespace:
    """`options` has the settings that were given, by the core's names."""
    given, unknown = make_parser().parse_known_args(_joined(words))
    if unknown:
        given.parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    given.options = {name: getattr(given, name) for name in given.settings if hasattr(given, name)}
    return given
