import multiprocessing
import os
import signal
import subprocess
import sys

import psutil
import pytest
import rasterio.shutil
from distributed import Client, LocalCluster

from plumeworks.algorithms import PlumeworksError, analyze, run_batch
from plumeworks.algorithms.base.errors import Cancelled
from plumeworks.algorithms.base.threads import one_blas_thread
from plumeworks.algorithms.workflows.batch.cluster import cluster
from support import bands, cubes, jobs, radiance, scenes, weather
from support.tables import write_csv

SCENES = 24
VALUES = scenes.plume() + scenes.noise()


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    return jobs.table(tmp_path_factory.mktemp("jobs"), SCENES)


@pytest.fixture(scope="module")
def expected(table):
    assert run_batch(table, table.with_name("one.geojson"), workers=1) == {"ok": 3 * SCENES}
    return jobs.features(table.with_name("one.geojson"))


@pytest.fixture(scope="module")
def scheduler():
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None, "worker_dashboard_address": None}
    with LocalCluster(host="127.0.0.1", processes=True, **options) as cluster:
        yield cluster


def once_midway(action):
    done = []

    def progress(fraction):
        if fraction > 0.2 and not done:
            done.append(action())

    return progress, done


def test_rows_keep_their_order_and_equal_analyze(table, expected):
    rows = [feature["properties"] for feature in expected]
    assert [row["plume_id"] for row in rows] == [str(n + 1) for n in range(3 * SCENES)]
    alone = analyze(table.with_name("scene5.tif"), scenes.ORIGIN, 3.0)
    assert rows[SCENES + 5]["rate_kg_h"] == pytest.approx(alone.rate_kg_h)
    assert not list(table.parent.glob("*.state"))


@pytest.mark.parametrize("kill", [False, True])
def test_local_processes(table, expected, tmp_path, kill):
    before = set(multiprocessing.active_children())
    progress, done = once_midway(lambda: kill and (set(multiprocessing.active_children()) - before).pop().kill())
    run_batch(table, tmp_path / "out.geojson", progress=progress, workers=2)
    assert done and jobs.features(tmp_path / "out.geojson") == expected


@pytest.mark.parametrize("kill", [False, True])
def test_a_dask_cluster(table, expected, tmp_path, scheduler, kill):
    progress, done = once_midway(lambda: kill and os.kill(scheduler.workers[0].pid, signal.SIGKILL))
    run_batch(table, tmp_path / "out.geojson", progress=progress, scheduler=scheduler.scheduler_address)
    assert done and jobs.features(tmp_path / "out.geojson") == expected


@pytest.mark.parametrize("on_cluster", [False, True])
def test_a_killed_run_resumes_and_leaves_no_process(table, expected, tmp_path, scheduler, on_cluster):
    options = {"scheduler": scheduler.scheduler_address} if on_cluster else {"workers": 2}
    output, script = tmp_path / "out.geojson", tmp_path / "unguarded.py"
    script.write_text(
        "import time\nfrom plumeworks.algorithms import run_batch\n"
        "def progress(fraction):\n    if fraction > 0.3:\n        print(flush=True)\n        time.sleep(60)\n"
        f"run_batch({str(table)!r}, {str(output)!r}, progress=progress, **{options!r})\n"
    )
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE) as run:
        assert run.stdout.readline()
        workers = psutil.Process(run.pid).children()
        run.kill()
    jobs.wait_until(lambda: not any(w.is_running() and w.status() != psutil.STATUS_ZOMBIE for w in workers))
    earlier, seen = jobs.stored(f"{output}.state"), []
    assert 0.3 * SCENES < earlier < SCENES and not output.exists()
    run_batch(table, output, progress=seen.append, **options)
    assert seen[0] == earlier / SCENES and jobs.features(output) == expected


def test_a_cancelled_run_is_not_resumed_with_other_settings(table, tmp_path):
    def cancel():
        raise Cancelled

    with pytest.raises(Cancelled):
        run_batch(table, tmp_path / "out.geojson", progress=once_midway(cancel)[0], workers=1)
    run_batch(table, tmp_path / "out.geojson", workers=1, method="prisma")
    assert [f["properties"]["method"] for f in jobs.features(tmp_path / "out.geojson")] == ["prisma"] * 3 * SCENES


def test_bad_rows_fail_alone_and_are_retried(scene, tmp_path):
    (tmp_path / "cut.tif").write_bytes(scene.read_bytes()[:3000])
    names, winds = ["scene.tif", "cut.tif", "later.tif", "scene.tif", "scene.tif"], [3, 3, 3, -1, ""]
    path = write_csv(
        tmp_path / "jobs.csv", scene=names, lon=[scenes.ORIGIN[0]] * 5, lat=[scenes.ORIGIN[1]] * 5, wind_m_s=winds
    )
    options = {"workers": 1, "state": str(tmp_path / "kept.state")}
    assert run_batch(path, tmp_path / "out.geojson", **options) == {"ok": 1, "failed": 4}
    messages = [feature["properties"]["message"] for feature in jobs.features(tmp_path / "out.geojson")]
    for message, cause in zip(messages[1:], ("cut.tif", "does not exist", "WIND_SPEED", "no wind")):
        assert cause in message
    (tmp_path / "later.tif").write_bytes(scene.read_bytes())
    assert run_batch(path, tmp_path / "out.geojson", **options) == {"ok": 2, "failed": 3}


def test_a_folder_with_sites_radiance_and_a_wind_file(tmp_path):
    folder = tmp_path / "scenes"
    folder.mkdir()
    bands.landsat(folder, bands.ground("landsat9", scenes.plume(4000), contrast=0.0003))
    cubes.emit(folder, radiance.with_patch(), radiance.EMIT_NM)
    scenes.write(folder / "quiet.tif", scenes.noise(), acquisition_time="2023-06-01T19:00:00Z")
    sites = write_csv(
        tmp_path / "sites.csv", site=["pad", "far"], lon=[scenes.ORIGIN[0], 20], lat=[scenes.ORIGIN[1], 20]
    )
    wind = str(weather.era5(tmp_path / "era5.nc"))
    run_batch(folder, tmp_path / "out.geojson", sites, workers=1, wind_file=wind)
    found, quiet = (feature["properties"] for feature in jobs.features(tmp_path / "out.geojson"))
    assert (found["source_id"], found["sensor"], quiet["source_id"], quiet["status"]) == (
        "pad",
        "landsat9",
        "pad",
        "no_plume",
    )
    assert found["rate_kg_h"] == pytest.approx(4000, rel=0.35) and "era5" in found["wind_source"]
    assert len(list((tmp_path / "out_retrieved").glob("*.tif"))) == 2


def test_origins_from_a_detector(tmp_path):
    jobs.table(tmp_path, 1)
    scenes.write(tmp_path / "quiet.tif", scenes.noise())
    counts = run_batch(tmp_path, tmp_path / "out.geojson", workers=1, detect="divergence", wind_speed=3, wind_from=270)
    assert counts == {"ok": 3, "no_plume": 1}


def test_another_file_is_not_taken_for_the_state(table, tmp_path):
    before = table.read_bytes()
    with pytest.raises(PlumeworksError, match="state file"):
        run_batch(table, tmp_path / "out.geojson", state=str(table))
    assert table.read_bytes() == before


def test_an_unreadable_wind_is_not_replaced_by_the_default(scene, tmp_path):
    place = dict(zip(("lon", "lat"), ([degrees] * 2 for degrees in scenes.ORIGIN)))
    path = write_csv(tmp_path / "jobs.csv", scene=["scene.tif"] * 2, **place, wind_m_s=["12 kilos", ""])
    run_batch(path, tmp_path / "out.geojson", wind_speed=3)
    assert [feature["properties"]["status"] for feature in jobs.features(tmp_path / "out.geojson")] == ["failed", "ok"]


def test_an_empty_cluster_is_waited_for_and_followed_as_it_grows(table, expected, tmp_path, caplog):
    options = {"threads_per_worker": 12, "dashboard_address": None, "worker_dashboard_address": None}
    with LocalCluster(host="127.0.0.1", n_workers=0, **options) as empty:
        given = {"scheduler": empty.scheduler_address}
        with pytest.raises(PlumeworksError, match="has no workers. Start some"):
            run_batch(table, tmp_path / "out.geojson", worker_wait=0.2, **given)
        with cluster(empty.scheduler_address, 60, print) as (_, capacity):
            at_first = capacity()
            empty.adapt(minimum=0, maximum=1, interval="100ms", wait_count=1000)
            run_batch(table, tmp_path / "out.geojson", **given)
            assert at_first < capacity() == 48
    assert "Waiting up to 600 s" in caplog.text and jobs.features(tmp_path / "out.geojson") == expected


def test_a_run_in_which_all_failed_leaves_the_output(scene, tmp_path):
    path = write_csv(tmp_path / "j.csv", scene=[scene], lon=[scenes.ORIGIN[0]], lat=[scenes.ORIGIN[1]], wind=[3])
    run_batch(path, output := tmp_path / "out.geojson")
    before = output.read_bytes()
    scene.unlink()
    with pytest.raises(PlumeworksError, match="Every row failed.*does not exist"):
        run_batch(path, output)
    assert output.read_bytes() == before


def _behind_a_vrt(folder):
    rasterio.shutil.copy(scenes.write(folder / "a.tif", VALUES), folder / "a.vrt", driver="VRT")
    return folder / "a.vrt", lambda: scenes.write(folder / "a.tif", 2 * VALUES)


def _in_a_sidecar(folder):
    scale = '<PAMDataset><PAMRasterBand band="1"><Scale>2</Scale></PAMRasterBand></PAMDataset>'
    return scenes.write(folder / "a.tif", VALUES), lambda: (folder / "a.tif.aux.xml").write_text(scale)


def _a_new_side_layer(folder):
    scene = scenes.write(folder / "x_cmf.tif", VALUES)
    return scene, lambda: scenes.write(folder / "x_artifact-mask.tif", (VALUES > 900).astype("u1"))


def _inside_a_safe(folder):
    safe = bands.sentinel2(folder, bands.ground("sentinel2a", scenes.plume(9000), contrast=0.0003))
    tile = next(safe.rglob("MTD_TL.xml"))
    return safe, lambda: tile.write_text(tile.read_text().replace(f">{radiance.SUN}<", ">60<"))


def _beside_an_mtl(folder):
    mtl = bands.landsat(folder, bands.ground("landsat9", scenes.plume(9000), contrast=0.0003))
    return mtl, next(folder.glob("*VZA.TIF")).unlink


@pytest.mark.parametrize("make", [_behind_a_vrt, _in_a_sidecar, _a_new_side_layer, _inside_a_safe, _beside_an_mtl])
def test_a_result_is_reused_until_a_file_behind_it_changes(tmp_path, make):
    scene, change = make(tmp_path)
    path = write_csv(tmp_path / "j.csv", scene=[scene], lon=[scenes.ORIGIN[0]], lat=[scenes.ORIGIN[1]], wind=[3])

    def rate_and_work():
        steps = []
        run_batch(path, tmp_path / "out.geojson", progress=steps.append, state=str(tmp_path / "kept"))
        return jobs.features(tmp_path / "out.geojson")[0]["properties"]["rate_kg_h"], bool(steps)

    first = rate_and_work()[0]
    assert first and rate_and_work() == (first, False)
    change()
    assert rate_and_work()[0] != first


def test_a_job_on_a_dask_thread_does_not_search_for_blas(scheduler):
    with Client(scheduler.scheduler_address, set_as_default=False) as client:
        assert client.submit(lambda: type(one_blas_thread()).__name__).result() == "nullcontext"
    with one_blas_thread() as limits:
        assert limits is not None
