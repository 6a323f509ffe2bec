"""A year of one site through qgis_process: 73 simulated Sentinel-2 dates, each 20 km a side, from local files."""

from __future__ import annotations

import tempfile
import time
from pathlib import Path

from common import finish, show

from support import dates, jobs
from support.profile import Profile

KINDS = ["overcast" if n % 4 == 1 else "plume" if n % 5 == 2 else "clean" for n in range(73)]


def main(folder: Path) -> None:
    ground, profile = (
        dates.Ground.simulated(1000),
        Profile(folder / "profile").link(Path(__file__).resolve().parents[1]),
    )
    given = {"FOLDER": ground.folder(folder / "dates", KINDS), "SITES": ground.sites(folder / "site.csv")}
    seconds = {}
    for count in (0, 3):
        start = time.perf_counter()
        profile("batch", **given, REFERENCES=count, WIND_SPEED=dates.WIND_M_S, OUTPUT=folder / f"{count}.geojson")
        seconds[count] = time.perf_counter() - start
    found = dates.outcomes(feature["properties"] for feature in jobs.features(folder / "3.geojson"))
    show("Baseline: each whole date alone", seconds[0], "s")
    show("With three references each", seconds[3], "s", at_most=60)
    show("Dates with the right outcome", sum(map(str.__eq__, KINDS, map(str, found))), "", at_least=len(KINDS))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work:
        main(Path(work))
    finish()
