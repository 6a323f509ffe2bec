"""Record this version's interface and a simulated sample of each stored format in tests/released/."""

from __future__ import annotations

import json
import shutil
import sqlite3
import sys
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from headless import running_provider

import plumeworks
from plumeworks.algorithms.base.methods import Calibration
from plumeworks.algorithms.base.plume import Plume
from plumeworks.algorithms.formats.outputs.geojson import write_geojson
from plumeworks.algorithms.formats.stored.batch_state import Result, State
from plumeworks.algorithms.formats.stored.calibration import StoredCalibration
from plumeworks.algorithms.formats.stored.pod_model import pod_document, read_pod_model
from plumeworks.algorithms.science.pod.fit import fit_pod
from plumeworks.algorithms.science.pod.models import Conditions
from plumeworks.algorithms.workflows.plumes.analysis import analyze_all
from plumeworks.algorithms.workflows.plumes.settings import Settings
from plumeworks.algorithms.workflows.pod.summary import limit_numbers
from plumeworks.algorithms.workflows.review.verdicts import Change, reviewed, stamp_of
from plumeworks.ui.preferences import FORMAT_VERSION
from plumeworks.ui.review.store import Store

TESTS = Path(__file__).resolve().parents[1] / "tests"
sys.path.insert(0, str(TESTS))


def state_dump() -> str:
    with tempfile.TemporaryDirectory() as work:
        with State(path := Path(work) / "state", ["job"]) as state:
            state.store("job", [Result.of(0, Plume(rate_kg_h=120.0))], {})
        with closing(sqlite3.connect(path)) as database:
            pragmas = (
                f"PRAGMA {n} = {database.execute(f'PRAGMA {n}').fetchone()[0]};"
                for n in ("application_id", "user_version")
            )
            return "\n".join([*pragmas, *database.iterdump(), ""])


def record_review(path: Path, plume: Plume) -> None:
    """One verdict, a second that replaces it, and some state."""
    store, row = Store(path), replace(plume, observation_id="0123456789abcdef", source_id="PW-0001", scene=None)
    for verdict in ("accepted", "rejected"):
        store.apply(Change(verdict, stamp_of("test"), [reviewed(row, verdict, "test")]), {"pad": 7})
    store.remember({"queue": {"current": row.observation_id}})


def record_search(folder: Path) -> float:
    """Footprints and a window from a local catalogue. Returns the window's mean reflectance at 2.2 µm."""
    from support import dates, stac
    from support.processing import run_algorithm

    ground = dates.Ground.simulated(side=48)
    with tempfile.TemporaryDirectory() as work, stac.serving(Path(work)) as server:
        stac.publish(server, ground, ["clean"], "GTiff")
        sites, scenes, windows = ground.sites(Path(work, "site.csv")), folder / "footprints.geojson", Path(work, "out")
        period = {"START": "2021-01-01", "END": "2021-12-31"}
        run_algorithm("findscenes", SITES=sites, CATALOGUE=server.url, OUTPUT=scenes, **period)
        run_algorithm("fetchscenes", INPUT=scenes, SITES=sites, MIRROR="none", OUTPUT=windows)
        shutil.copy(next(windows.glob("*.tif")), folder / "window.tif")
    return float(ground.date(0)[-1].mean())


def record(folder: Path, provider: object) -> None:
    from support import interface, plain, scenes

    folder.mkdir()
    source, settings = (
        scenes.source_of(scenes.plume(300) + scenes.noise()),
        Settings(method="ghgsat_corrected", compare=True),
    )
    (plume,) = analyze_all(source, [scenes.origin(wind_from_deg=270.0)], settings)
    write_geojson(
        folder / "plumes.geojson",
        [replace(plume, review="accepted", note="Simulated", acquired="2023-06-01T17:45:00Z")],
    )
    calibration = StoredCalibration(Calibration(0.5, 0.3, scatter_m_s=0.2), "ghgsat", False)
    documents = {
        "pod_model": pod_document(fit_pod(plain.releases(125, 0), bootstrap=20).model),
        "calibration": calibration.document(),
        "dock": {"format_version": FORMAT_VERSION, "method": "prisma", "show_ring": True},
    }
    for name, document in documents.items():
        (folder / f"{name}.json").write_text(json.dumps(document) + "\n")
    limits = limit_numbers(read_pod_model(folder / "pod_model.json"), Conditions(4, 0.01, 30))
    expected = {"pod": limits, "ueff": calibration.line.effective_wind(4), "reflectance": record_search(folder)}
    (folder / "expected.json").write_text(json.dumps(expected) + "\n")
    record_review(folder / "review.gpkg", plume)
    (folder / "state.sql").write_text(state_dump())
    (folder / "interface.txt").write_text("\n".join(interface.interface(provider)) + "\n")


if __name__ == "__main__":
    with running_provider() as provider:
        record(TESTS / "released" / plumeworks.__version__, provider)
