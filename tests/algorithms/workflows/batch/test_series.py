import shutil
from dataclasses import replace

import numpy as np
import pytest

from plumeworks.algorithms import PlumeworksError, analyze, run_batch
from plumeworks.algorithms.workflows.retrieve.multispectral import retrieve_multispectral
from support import dates, jobs, scenes
from support.dates import SIX, Ground, day_of, name_of, outcomes


@pytest.fixture(params=["simulated", "real"])
def ground(request):
    return (
        Ground.real(request.getfixturevalue("shared") / "sentinel2") if request.param == "real" else Ground.simulated()
    )


def watched(ground, folder, **options):
    output, sites = (
        folder.with_name("out.geojson"),
        options.pop("sites", None) or ground.sites(folder.with_name("s.csv")),
    )
    run_batch(folder, output, sites, **{"references": 3, "wind_speed": dates.WIND_M_S, "workers": 1} | options)
    return sorted((feature["properties"] for feature in jobs.features(output)), key=lambda row: row["acquired"] or "")


def test_six_dates_give_a_rate_four_non_detections_and_a_cloud(ground, tmp_path):
    rows = watched(ground, ground.folder(tmp_path / "dates", SIX), workers=2)
    assert outcomes(rows) == list(SIX)
    assert [row["acquired"] for row in rows] == [f"{day_of(n)}T10:10:31Z" for n in range(6)]
    assert {row["source_id"] for row in rows} == {"Pad 7"}
    assert rows[2]["rate_kg_h"] == pytest.approx(5000, rel=0.3)
    for number in (0, 1, 2, 4, 5):
        used = set(rows[number]["reference_dates"].split(", "))
        assert len(used) == 3 and used <= {day_of(n) for n in (0, 1, 4, 5) if n != number}


def test_without_visible_bands_the_overcast_date_is_still_cloud_and_no_reference(ground, tmp_path):
    rows = watched(ground, ground.folder(tmp_path / "dates", SIX, ("B11", "B12")))
    assert outcomes(rows) == list(SIX)
    assert not any(day_of(3) in (row["reference_dates"] or "") for row in rows)


def test_a_source_that_emits_on_most_dates_is_compared_to_the_others(ground, tmp_path):
    kinds = ["plume", "plume", "clean", "plume", "clean", "plume"]
    folder = ground.folder(tmp_path / "dates", kinds)
    rows = watched(ground, folder)
    assert outcomes(rows) == kinds
    clean = [str(folder / f"{name_of(n)}.tif") for n in (2, 4)]
    retrieve_multispectral(str(folder / f"{name_of(0)}.tif"), tmp_path / "by_hand.tif", references=clean)
    assert rows[0]["reference_dates"] == f"{day_of(2)}, {day_of(4)}"
    assert rows[0]["rate_kg_h"] == pytest.approx(
        analyze(tmp_path / "by_hand.tif", ground.site, dates.WIND_M_S).rate_kg_h, rel=0.01
    )


def test_where_the_only_reference_holds_gas_the_row_says_so(ground, tmp_path):
    clean, _ = watched(ground, ground.folder(tmp_path / "dates", ["clean", "plume"]), pod_preset="none")
    assert "assumed" in clean["flags"] and "references hold no plume" in clean["message"]


@pytest.mark.parametrize("count", [1, 4])
@pytest.mark.parametrize("names", [dates.BANDS, ("B11", "B12")])
def test_real_overcast_dates_are_never_chosen(shared, tmp_path, count, names):
    stacks = np.load(shared / "pairs/slovenia_five_dates.npy")[..., [1, 2, 3, 11, 12]].transpose(0, 3, 1, 2)
    ground = Ground.simulated(100)
    (folder := tmp_path / "dates").mkdir()
    for number, stack in enumerate(stacks):
        ground.write(folder / f"{name_of(number)}.tif", stack / (1e4 if stack.mean() > 2 else 1), names)
    rows = watched(ground, folder, references=count, pod_preset="none")
    used = {day for row in rows for day in (row["reference_dates"] or "").split(", ") if day}
    assert used and used <= {day_of(n) for n in (2, 3, 4)}
    assert [row["flags"] for row in rows[:2]] == ["cloud"] * 2
    assert all(row["reference_dates"] and row["status"] != "ok" for row in rows[2:])


def test_the_most_alike_date_is_chosen_and_not_the_nearest(tmp_path):
    ground = Ground.simulated()
    folder = ground.folder(tmp_path / "dates", ["clean"] * 4)
    for number in (1, 2):
        ploughed = 1 + 0.01 * np.sin(np.arange(120) / number)
        ground.write(folder / f"{name_of(number)}.tif", ground.date(number) * ploughed)
    assert watched(ground, folder, references=1, pod_preset="none")[0]["reference_dates"] == day_of(3)


def test_an_overpass_in_two_tiles_gives_one_row_and_is_not_its_own_reference(tmp_path):
    ground = Ground.simulated()
    folder = ground.folder(tmp_path / "dates", ["plume", "clean"])
    ground.write(folder / f"{name_of(0, '31SGR')}.tif", ground.date(9, "plume"))
    first, second = watched(ground, folder, pod_preset="none")
    assert first["rate_kg_h"] and first["reference_dates"] == day_of(1) and second["reference_dates"] == day_of(0)


def test_white_ground_is_not_cloud_on_every_date(tmp_path):
    ground, salt = Ground.simulated(), np.array([3, 2.1, 1.4, 0.7, 0.6])[:, None, None]
    ground = replace(ground, clean=ground.clean * salt, with_plume=ground.with_plume * salt)
    kinds = ["clean", "plume", "clean", "clean"]
    assert outcomes(watched(ground, ground.folder(tmp_path / "dates", kinds))) == kinds


def test_only_a_window_is_retrieved_for_each_site_and_a_changed_date_is_cut_again(tmp_path):
    ground = Ground.simulated(500)
    folder, sites = ground.folder(tmp_path / "dates", ["plume", "clean", "clean"]), ground.sites(tmp_path / "s.csv")
    sites.write_text(
        sites.read_text() + "Far,{},{}\nElsewhere,0,0\n".format(*scenes.lonlat(60, 60, ground.transform, dates.UTM))
    )
    options = {"sites": sites, "state": str(tmp_path / "kept.state"), "pod_preset": "none"}
    rows = watched(ground, folder, **options)
    assert [(row["source_id"], bool(row["rate_kg_h"])) for row in rows[:2]] == [("Pad 7", True), ("Far", False)]
    assert len(rows) == 6 and max(scenes.read(tmp_path / rows[0]["scene"])[0].shape) < 310
    ground.write(folder / f"{name_of(0)}.tif", ground.date(0))
    assert not any(row["rate_kg_h"] for row in watched(ground, folder, **options))


def test_a_lone_date_a_bad_file_and_names_with_only_a_day(tmp_path):
    ground = Ground.simulated()
    (folder := tmp_path / "dates").mkdir()
    ground.write(folder / "S2A_2021-07-02.tif", ground.date(0))
    (folder / "broken.tif").write_text("no raster")
    broken, lone = watched(ground, folder)
    assert broken["status"] == "failed" and (lone["acquired"], lone["reference_dates"]) == ("2021-07-02", None)
    assert "stands alone" in lone["inputs"] and lone["q90_kg_h"]
    shutil.copy(folder / "S2A_2021-07-02.tif", folder / "S2A_2021-07-07.tif")
    assert [row["reference_dates"] for row in watched(ground, folder)] == [None] * 3


def test_references_need_a_folder_and_sites(tmp_path):
    with pytest.raises(PlumeworksError, match="Give SITES"):
        run_batch(tmp_path, tmp_path / "out.geojson", references=2, wind_speed=3, detect="wavelet")
    with pytest.raises(PlumeworksError, match="column 'reference'"):
        run_batch(jobs.table(tmp_path, 1), tmp_path / "out.geojson", references=2)
