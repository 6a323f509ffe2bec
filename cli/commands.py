"""What each command does. Heavy packages are imported here, late, so that --help is quick."""

from __future__ import annotations

import logging
import os
from argparse import Namespace
from dataclasses import asdict, dataclass
from typing import Any, Callable

from ..algorithms.base.errors import InputError
from ..algorithms.base.progress import Progress

__all__ = ["COMMANDS", "Outcome"]

_LOG = logging.getLogger("plumeworks")


@dataclass(frozen=True)
class Outcome:
    data: Any  # for --json
    lines: list[str]  # for people
    failed_rows: int = 0


def _retrieve(given: Namespace, progress: Progress) -> Outcome:
    from ..algorithms.workflows.scripting.retrieval import retrieve_product

    result = retrieve_product(given.product, given.output, given.reference, given.extent, given.options, progress)
    for remark in result.remarks:
        _LOG.warning(remark)
    data = {
        "output": os.path.abspath(given.output),
        "beyond_table": result.beyond_table,
        "screened_share": result.tally.screened_share,
        "inputs": result.made_from,
        "remarks": result.remarks,
    }
    return Outcome(data, [f"Wrote {given.output}: {result.made_from}.", result.tally.words])


def _detect(given: Namespace, progress: Progress) -> Outcome:
    from ..algorithms.formats.outputs.geojson import check_geojson_path, write_geojson
    from ..algorithms.workflows.scripting.plumes import detect

    if given.output:
        check_geojson_path(given.output)
    found = detect(given.raster, extent=given.extent, progress=progress, **given.options)
    if given.output:
        write_geojson(given.output, found)
    lines = [
        f"{one.rank}: {one.origin_lon:.5f},{one.origin_lat:.5f}  score {one.score:.1f}  {one.flags}".strip()
        for one in found
    ]
    return Outcome([asdict(one) for one in found], [*lines, f"Origins found: {len(found)}."])


def _analyze(given: Namespace, progress: Progress) -> Outcome:
    from ..algorithms.base.plume import Plume
    from ..algorithms.formats.layer_files import read_origins
    from ..algorithms.formats.outputs.geojson import check_geojson_path, write_geojson
    from ..algorithms.workflows.plumes.findings import describe
    from ..algorithms.workflows.scripting.plumes import analyze_origins

    if given.output:
        check_geojson_path(given.output)
    if given.origins:
        origins = read_origins(given.origins, given.layer, given.options.get("wind_units"))
    else:
        origins = [Plume(origin_lon=given.origin[0], origin_lat=given.origin[1])]
    plumes = analyze_origins(given.raster, origins, given.options, progress)
    if given.output:
        write_geojson(given.output, plumes)
    rows, failed = [plume.as_row() for plume in plumes], sum(plume.status == "failed" for plume in plumes)
    return Outcome(rows if given.origins else rows[0], [*map(describe, plumes)], failed)


def _batch(given: Namespace, progress: Progress) -> Outcome:
    from ..algorithms.workflows.batch.api import run_batch

    counts = run_batch(given.jobs, given.output, given.sites, progress, **given.options)
    data = {"output": os.path.abspath(given.output), "rows": sum(counts.values()), "statuses": counts}
    words = ", ".join(f"{count} {status}" for status, count in counts.items())
    return Outcome(data, [f"Wrote {given.output}: {words}."], counts.get("failed", 0))


def _report(given: Namespace, progress: Progress) -> Outcome:
    from ..algorithms.formats.catalogues.carbon_mapper import carbon_mapper_csv, carbon_mapper_geojson, detections
    from ..algorithms.formats.layer_files import read_plume_layer
    from ..algorithms.formats.outputs.atomic import check_writable, write_text
    from ..algorithms.workflows.reports.plumes import plume_report

    paths = {name: os.path.abspath(path) for name in ("output", "csv", "geojson") if (path := getattr(given, name))}
    if not paths or len(set(paths.values())) < len(paths):
        raise InputError("Give OUTPUT, CSV or GEOJSON, each with a file of its own.")
    for path in paths.values():
        check_writable(path)
    plumes = read_plume_layer(given.plumes, given.layer)
    makers: dict[str, Callable[[], Any]] = {
        "output": lambda: plume_report(plumes, given.title, given.scene, max(given.max_maps, 0), progress),
        "csv": lambda: carbon_mapper_csv(plumes),
        "geojson": lambda: carbon_mapper_geojson(plumes),
    }
    for path, text in {path: makers[name]() for name, path in paths.items()}.items():
        write_text(path, text)
    data = {**paths, "rows": len(plumes), "exported": len(detections(plumes))}
    return Outcome(data, [f"Wrote {getattr(given, name)}." for name in paths])


COMMANDS = {"retrieve": _retrieve, "detect": _detect, "analyze": _analyze, "batch": _batch, "report": _report}
