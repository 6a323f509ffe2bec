"""A day's review in the real desktop."""

import json
import re
import shutil
import sysconfig
from pathlib import Path

import pytest

from support import field, scenes
from support.processing import rows
from support.profile import Profile

HERE = Path(__file__).parent
SCENARIOS = re.findall(r"^def ([a-z]\w+)\(d\):", (HERE / "review_scenarios.py").read_text(), re.M)


def played(profile, script, result, **given):
    done = profile.desktop(
        HERE / script, TESTS=HERE.parent, RESULT=result, PACKAGES=sysconfig.get_path("purelib"), **given
    )
    assert done.returncode == 0, done.stderr
    outcome = json.loads(result.read_text())
    assert outcome["errors"] == [], outcome["errors"][0]
    return outcome["value"]


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    work = tmp_path_factory.mktemp("review")
    profile = Profile(work / "profile").link(HERE.parents[1])
    return played(profile, "review_scenarios.py", work / "result.json", WORK=work, SCENARIOS=" ".join(SCENARIOS))


@pytest.mark.parametrize("name", SCENARIOS)
def test_scenario(outcomes, name):
    assert "error" not in outcomes[name], outcomes[name]["error"]


def test_three_dates_across_a_restart_and_a_move_give_one_right_row_each(tmp_path, run):
    profile, result = Profile(tmp_path / "profile").link(HERE.parents[1]), tmp_path / "result.json"
    played(profile, "two_days.py", result, FOLDER=tmp_path / "monday", DAY="first_day")
    folder = Path(shutil.move(tmp_path / "monday", tmp_path / "archive" / "champ d'été"))
    table, warnings = played(profile, "two_days.py", result, FOLDER=folder, DAY="second_day")
    assert warnings == [] and [row[5] for row in table] == ["Accepted"] * 9
    assert list(tmp_path.rglob("*reviewed*.gpkg")) == [folder / "reviewed_plumes.gpkg"]

    found = {(row["acquired"][:10], row["source_id"]): row for row in rows(folder / "reviewed_plumes.gpkg")}
    truth = {(day, site): rate for day, rates in field.RATES.items() for site, rate in zip(field.SITES, rates)}
    assert len(rows(folder / "reviewed_plumes.gpkg")) == 9 and found.keys() == truth.keys()
    for (day, site), row in found.items():
        wind = 4.5 if (day, site) == ("2024-03-06", "Compressor") else field.WINDS[day]
        assert (row["review"], row["wind_m_s"], row["operator"], row["scene"]) == (
            "accepted",
            wind,
            "Acme",
            f"scenes/{day}.tif",
        )
        assert row["reviewed_by"] and row["reviewed_at"] and not row["geometry"].isEmpty()
        if truth[day, site]:
            assert row["rate_kg_h"] == pytest.approx(truth[day, site] * wind / field.WINDS[day], rel=0.2)
        else:
            assert (row["status"], row["rate_kg_h"]) == ("no_plume", None)
    notes = {key: row["note"] for key, row in found.items() if row["note"]}
    assert notes == {
        ("2024-03-01", "Compressor"): "rather a road, no: gas",
        ("2024-03-06", "Compressor"): "mast says so",
    }
    moved = found["2024-03-11", "North pad"]
    assert moved["edited"] and (moved["origin_lon"], moved["origin_lat"]) == pytest.approx(
        scenes.lonlat(51.5, 45.5), abs=1e-4
    )

    run("report", INPUT=folder / "reviewed_plumes.gpkg", OUTPUT=tmp_path / "report.html")
    assert "not shown" not in (tmp_path / "report.html").read_text()
