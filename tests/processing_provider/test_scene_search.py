import json
import shutil
from contextlib import ExitStack
from datetime import timedelta

import numpy as np
import pytest
import rasterio
from qgis.core import QgsApplication, QgsAuthMethodConfig

from plumeworks.algorithms import PlumeworksError
from plumeworks.algorithms.base.network import Network
from plumeworks.algorithms.formats.radiance.acquisition import Acquisition
from plumeworks.algorithms.formats.radiance.products import open_multispectral
from plumeworks.processing_provider.support import footprints
from support import dates, stac
from support.dates import SIX, Ground, outcomes
from support.processing import Refused, rows

PERIOD = {"START": "2020-01-01", "END": "2024-12-31"}
GROUND = Ground.simulated()


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setattr(footprints, "network_for", lambda url: Network("", first_retry_s=0.01))
    (folder := tmp_path / "served").mkdir()
    with stac.serving(folder) as server:
        yield server


@pytest.fixture
def find(run, server, tmp_path):
    given = {"SITES": GROUND.sites(tmp_path / "site.csv"), "CATALOGUE": server.url, "OUTPUT": tmp_path / "s.gpkg"}
    return lambda **more: run("findscenes", **given | PERIOD | more)


@pytest.fixture
def fetch(run, server, tmp_path):
    given = {"INPUT": tmp_path / "s.gpkg", "SITES": tmp_path / "site.csv", "OUTPUT": tmp_path / "windows"}
    return lambda **more: run("fetchscenes", **given | {"MIRROR": server.url} | more)


def once(path, fault):
    left = [fault]
    return lambda asked, headers: left.pop() if left and path in asked else None


def site_in(item, path):
    west, south, east, north = item["bbox"]
    path.write_text(f"lon,lat\n{(west + east) / 2},{(south + north) / 2}\n")
    return path


def assert_is_a_window_of(delivered, folder, counts=1):
    with ExitStack() as files:
        (path,) = folder.glob("*.tif")
        window, whole = (open_multispectral(str(one), Acquisition(), files) for one in (path, delivered))
        assert (window.sensor, window.sun_zenith) == (whole.sensor, pytest.approx(whole.sun_zenith))
        assert abs(window.time - whole.time) < timedelta(seconds=1)
        for name, band in whole.bands.items():
            values = window.band(name).read(window.grid.box)
            np.testing.assert_allclose(counts * values, band.read(whole.grid.box_of(window.grid)), 1e-6)
            assert np.isfinite(values).any()
        if whole.provider_mask:
            np.testing.assert_array_equal(window.provider_mask(window.grid), whole.provider_mask(window.grid))
        return window.view_zenith, whole.view_zenith, len(window.colours)


@pytest.mark.parametrize("real", [False, True])
def test_the_model_gives_a_rate_four_non_detections_and_a_cloud(run, server, tmp_path, request, real):
    ground = Ground.real(request.getfixturevalue("shared") / "sentinel2") if real else GROUND
    stac.publish(server, ground, SIX)
    server.items[2:2], server.fault = [None, None], once("2_B12", "drop")
    given = {"SITES": ground.sites(tmp_path / "site.csv"), "CATALOGUE": server.url, "MIRROR": "none", **PERIOD}
    outputs = {"fetchscenes:windows": tmp_path / "windows", "batch:plumes": tmp_path / "plumes.gpkg"}
    run("watch_a_site", **given, **outputs, WIND_SPEED=dates.WIND_M_S)
    found = rows(tmp_path / "plumes.gpkg")
    assert outcomes(found) == list(SIX) and found[2]["rate_kg_h"] == pytest.approx(5000, rel=0.3)
    asked = len(server.requests)
    run("report", INPUT=tmp_path / "plumes.gpkg", OUTPUT=tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "A plume on 1 of 5 looks. On 1 more the site could not be seen." in page and len(server.requests) == asked


def test_the_recorded_page_becomes_a_footprint(find, server, shared, tmp_path):
    server.items = json.loads((shared / "stac/earth_search_sentinel2_l1c.json").read_text())["features"]
    assert find(SITES=None, EXTENT="-21,-20.9,63,63.1 [EPSG:4326]")["SCENES"] == 1
    (row,) = rows(tmp_path / "s.gpkg")
    assert (row["scene_id"], row["acquired"]) == ("S2B_27VWK_20240206_0_L1C", "2024-02-06T13:14:11Z")
    assert row["cloud_pct"] == pytest.approx(9.936, abs=0.001)
    assert row["geometry"].boundingBox().yMaximum() == pytest.approx(63.1295, abs=1e-4)
    assert server.searches[0]["collections"] == ["sentinel-2-l1c"] and server.searches[0]["bbox"] == [
        -21,
        63,
        -20.9,
        63.1,
    ]
    assert find(SITES=None, EXTENT="10,11,63,63.1 [EPSG:4326]")["SCENES"] == 0


@pytest.mark.parametrize("paging", [{}, {"posts_next": True}, {"posts": False}])
def test_paging_goes_past_empty_pages_and_each_limit_holds(find, server, tmp_path, paging):
    stac.publish(server, GROUND, ["clean"] * 5, "GTiff")
    vars(server).update(paging, fault=once("search", "drop"))
    server.items[1]["properties"]["eo:cloud_cover"] = 81
    del server.items[2]["properties"]["eo:cloud_cover"]
    server.items = [None, *server.items[:3], None, server.items[0], *server.items[3:]]
    find(END=dates.day_of(3))
    assert [row["acquired"][:10] for row in rows(tmp_path / "s.gpkg")] == [dates.day_of(n) for n in (0, 2, 3)]


@pytest.mark.parametrize("local", [False, True])
def test_a_static_catalogue_with_relative_links(find, fetch, server, local):
    stac.publish(server, GROUND, ["clean"] * 2, "GTiff")
    (child := server.folder / "2021").mkdir()
    for number, item in enumerate(server.items):
        (child / f"{number}.json").write_text(json.dumps(item).replace(server.url, ".."))
    links = [{"rel": "item", "href": f"./{n}.json"} for n in (0, 1)] + [{"rel": "child", "href": "../root.json"}]
    (child / "c.json").write_text(json.dumps({"stac_version": "1.0.0", "links": links}))
    root = {"stac_version": "1.0.0", "links": [{"rel": "child", "href": "2021/c.json"}]}
    (server.folder / "root.json").write_text(json.dumps(root))
    assert find(CATALOGUE=f"{server.folder if local else server.url}/root.json")["SCENES"] == 2
    assert fetch()["FETCHED"] == 2 and bool(server.requests) != local


def test_a_server_cannot_name_a_file_of_this_computer(find, fetch, server):
    stac.publish(server, GROUND, ["clean"], "GTiff")
    server.items[0]["assets"]["swir22"]["href"] = (server.folder / "0_B12.tif").as_uri()
    find()
    with pytest.raises(Refused, match="No scene could be fetched"):
        fetch(MIRROR="none")


def test_it_waits_as_long_as_it_is_asked_to(find, fetch, server):
    stac.publish(server, GROUND, ["clean"] * 2, "GTiff")
    server.fault = once("search", (429, {"Retry-After": 1}))
    assert find()["SCENES"] == 2 and server.requests[2][2] - server.requests[1][2] >= 1
    server.fault, server.requests = lambda *_: (429, {"Retry-After": 3600}), []
    with pytest.raises(Refused, match="asks to wait 60 minutes"):
        fetch()
    assert len(server.requests) == 1


def test_a_missing_asset_costs_its_scene_alone_and_the_next_run_fetches_only_that(find, fetch, server, tmp_path):
    stac.publish(server, GROUND, ["clean"] * 4)
    del server.items[3]["assets"]["swir16"]
    (server.folder / "1_B12.jp2").rename(tmp_path / "away")
    (server.folder / "2_B04.jp2").unlink()
    find()
    result = fetch()
    assert (result["FETCHED"], result["FAILED"]) == (2, 2)
    assert all(
        words in result["log"] for words in ("1_B12.jp2 answers HTTP 404", "no asset swir16", "no visible bands")
    )
    (tmp_path / "away").rename(server.folder / "1_B12.jp2")
    server.requests = []
    result = fetch()
    assert (result["FETCHED"], result["KEPT"]) == (1, 2) and {path[:3] for path, *_ in server.requests} == {"/1_"}


@pytest.mark.parametrize("driver", ["GTiff", "JP2OpenJPEG"])
def test_only_a_window_is_read_and_a_read_that_keeps_failing_leaves_no_file(find, fetch, server, tmp_path, driver):
    ground = Ground.simulated(2200 if driver != "GTiff" else 1200)
    stac.publish(server, ground, ["clean"], driver, ("swir16", "swir22"))
    find()
    server.fault = (
        lambda path, headers: "drop" if "B12" in path and not headers["Range"].startswith("bytes=0-") else None
    )
    with pytest.raises(Refused, match="could not be reached"):
        fetch()
    assert not list((tmp_path / "windows").iterdir())
    server.fault, server.sent = lambda *_: None, 0
    fetch()
    assert server.sent < 0.45 * sum(path.stat().st_size for path in server.folder.glob("*_B1?.*"))
    with rasterio.open(*(tmp_path / "windows").iterdir()) as file:
        np.testing.assert_allclose(file.read(2), ground.date(0)[4, : file.height, : file.width], atol=6e-5)


def test_a_server_without_ranges_and_one_that_sends_a_login_page(find, fetch, server):
    stac.publish(server, GROUND, ["clean"] * 2)
    (server.folder / "1_B11.jp2").write_text("<html>Sign in</html>")
    server.ranges = False
    find()
    result = fetch()
    assert result["FETCHED"] == 1 and "may have sent a login page" in result["log"]


def test_a_real_safe_comes_from_the_mirror_in_place_of_the_bucket(find, fetch, server, shared, tmp_path):
    name = "S2A_MSIL1C_20201031T004711_N0209_R102_T53JQJ_20201031T022859"
    shutil.unpack_archive(delivered := (shared / f"deliveries/{name}.zip"), server.folder / "tiles/53/J/QJ")
    (recorded,) = json.loads((shared / "stac/earth_search_sentinel2_l1c.json").read_text())["features"]
    band, told = next(server.folder.rglob("*_B12.jp2")), {"s2:product_uri": f"{name}.SAFE"}
    server.items = [stac.item("S2A_53JQJ", "2020-10-31T00:55:10Z", band, recorded["assets"], **told)]
    find(SITES=site_in(server.items[0], tmp_path / "site.csv"))
    with pytest.raises(Refused, match="may bill the reader"):
        fetch(MIRROR="none")
    fetch()
    view, delivered_view, colours = assert_is_a_window_of(delivered, tmp_path / "windows")
    assert view == pytest.approx(delivered_view) and colours == 3


def test_a_real_tile_with_its_metadata(find, fetch, server, shared, tmp_path):
    delivered = shared / f"deliveries/{(name := 'S2B_MSIL1C_20201011T000249_N0209_R030_T55HFA_20201011T011446')}"
    shutil.copytree(delivered, server.folder / "tile")
    files = {"swir16": "B11.jp2", "swir22": "B12.jp2", "granule_metadata": "metadata.xml"}
    assets = {role: {"href": f"{server.url}/tile/{file}"} for role, file in files.items()}
    told = {"platform": "sentinel-2b", "s2:processing_baseline": "02.09"}
    server.items = [stac.item(name, "2020-10-11T00:06:49.882Z", delivered / "B12.jp2", assets, **told)]
    find(SITES=site_in(server.items[0], tmp_path / "site.csv"))
    fetch()
    view, delivered_view, _ = assert_is_a_window_of(delivered, tmp_path / "windows", counts=10_000)
    assert view == pytest.approx(delivered_view)


def test_a_real_landsat_scene(find, fetch, server, shared, tmp_path):
    name = "LC09_L1TP_112081_20220209_20220209_02_T1"
    shutil.unpack_archive(delivered := (shared / f"deliveries/{name}.tar"), server.folder)
    files = dict(zip(stac.ROLES, (f"B{n}.TIF" for n in (2, 3, 4, 6, 7)))) | {
        "MTL.xml": "MTL.xml",
        "qa_pixel": "QA_PIXEL.TIF",
    }
    assets = {role: {"href": f"{server.url}/{name}_{file}"} for role, file in files.items()}
    server.items = [
        stac.item(name, "2022-02-09T02:05:18Z", server.folder / f"{name}_B7.TIF", assets, platform="LANDSAT_9")
    ]
    find(SITES=site_in(server.items[0], tmp_path / "site.csv"))
    fetch()
    assert assert_is_a_window_of(delivered, tmp_path / "windows")[2] == 3


@pytest.mark.parametrize(
    "change, words",
    [
        (lambda item: item.update(collection="sentinel-2-l2a"), "Level 2"),
        (lambda item: item.update(id="x", properties=item["properties"] | {"platform": "ISS"}), "Only Sentinel-2"),
        (lambda item: item["assets"]["swir22"].pop("raster:bands"), "neither the offset nor the baseline"),
        (lambda item: item["assets"]["swir22"].update({"storage:requester_pays": True}), "may bill the reader"),
    ],
)
def test_scenes_that_are_refused(find, fetch, server, change, words):
    stac.publish(server, GROUND, ["clean"], "GTiff")
    change(server.items[0])
    find()
    with pytest.raises(Refused, match=words):
        fetch(MIRROR="none")


def test_a_login_reaches_its_own_server_alone_and_no_file_or_log(find, fetch, server, tmp_path):
    manager, config = QgsApplication.authManager(), QgsAuthMethodConfig("Basic")
    assert manager.setMasterPassword("master", True)
    config.setName("Catalogue")
    config.setConfigMap({"username": "ana", "password": "s3cret"})
    assert manager.storeAuthenticationConfig(config)[0]
    stac.publish(server, GROUND, ["clean"], "GTiff")
    with stac.serving(server.folder) as other:
        server.fault = lambda path, headers: (
            (401, {})
            if not headers["Authorization"]
            else (307, {"Location": other.url + path})
            if "B12" in path
            else None
        )
        with pytest.raises(Refused, match="401. Choose a LOGIN"):
            find()
        logs = find(LOGIN=config.id())["log"] + fetch(LOGIN=config.id())["log"]
    assert server.requests[-1][1] == "Basic YW5hOnMzY3JldA==" and {login for _, login, _ in other.requests} == {None}
    written = b"".join(path.read_bytes() for path in [tmp_path / "s.gpkg", *(tmp_path / "windows").iterdir()])
    assert not any(secret in written + logs.encode() for secret in (b"s3cret", b"YW5hOnMzY3JldA"))
    with pytest.raises(Refused, match="not in QGIS's authentication store"):
        find(LOGIN="absent1")


def test_bad_searches_name_their_cause(find, server):
    (server.folder / "page.html").write_text("<html>")
    for given, words in [
        ({"START": "31.01.2025"}, "START must be a date"),
        ({"END": "2019-01-01"}, "END is before START"),
        ({"SITES": None}, "either SITES or EXTENT"),
        ({"CATALOGUE": f"{server.url}/page.html"}, "no STAC document"),
        ({"CATALOGUE": server.url.replace("//", "//ana:pw@")}, "hold no password"),
    ]:
        with pytest.raises(Refused, match=words):
            find(**given)


def test_footprints_in_other_formats_and_from_a_later_release(find, fetch, server, tmp_path):
    stac.publish(server, GROUND, ["clean"], "GTiff")
    for suffix in ("geojson", "shp"):
        find(OUTPUT=tmp_path / f"s.{suffix}")
    with pytest.raises(Refused, match="cut short"):
        fetch(INPUT=tmp_path / "s.shp")
    assert fetch(INPUT=tmp_path / "s.geojson")["FETCHED"] == 1
    with rasterio.open(window := next((tmp_path / "windows").iterdir()), "r+") as file:
        file.update_tags(PLUMEWORKS_WINDOW=2)
    with pytest.raises(PlumeworksError, match="newer Plumeworks"), ExitStack() as files:
        open_multispectral(str(window), Acquisition(), files)
