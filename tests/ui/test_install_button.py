"""The Install button in a real QGIS that lacks packages. It uses the package index that pip is set up for."""

import socket
from pathlib import Path

import pytest

from plumeworks.algorithms import analyze
from support import jobs, scenes, stac
from support.dates import Ground
from support.processing import rows
from support.profile import Profile, python_without

SCRIPT = Path(__file__).with_name("install_scenarios.py")


def qgis_without(folder, *packages, **environment):
    return Profile(folder / "profile", **python_without(folder / "python", *packages), **environment).link(
        SCRIPT.parents[2]
    )


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    """Like QGIS on Windows."""
    return qgis_without(tmp_path_factory.mktemp("bare"), "rasterio", "skimage", "scikit_image", "h5py", "affine")


@pytest.fixture(scope="module")
def outcome(bare):
    return bare.drive(SCRIPT, "through_to_a_rate")


def test_the_dock_names_what_is_missing_and_fetches_nothing_unasked(outcome):
    assert all(f"{name} is not installed" in outcome["missing"] for name in ("rasterio", "scikit-image", "h5py"))
    assert "press Install" in outcome["warnings"][0] and outcome["unasked"] == []


def test_one_press_leads_to_a_rate_and_leaves_numpy_and_scipy_alone(outcome, bare):
    assert outcome["status"].startswith("Installed rasterio") and outcome["rate"] > 0
    own = {name for name, path in outcome["places"].items() if path.startswith(str(bare.folder))}
    assert own == {"rasterio", "skimage"}
    assert not [name for name in outcome["files"] if name.startswith(("numpy", "scipy", "matplotlib", "pyproj"))]


def test_qgis_process_then_gives_the_same_rate_and_a_report(outcome, bare, scene, tmp_path):
    given = {"INPUT": scene, "ORIGIN": scenes.POINT, "WIND_SPEED": 3, "METHOD": "worldview3"}
    found = bare("analyze", **given, OUTPUT=tmp_path / "o.gpkg")
    assert found["RATE"] == pytest.approx(analyze(scene, scenes.ORIGIN, 3.0, "worldview3").rate_kg_h)
    bare("report", INPUT=tmp_path / "o.gpkg", OUTPUT=tmp_path / "report.html")
    assert "<img" in (tmp_path / "report.html").read_text()


def test_worker_processes_find_the_packages_too(outcome, bare, tmp_path):
    done = bare.call(bare.command("batch", INPUT=jobs.table(tmp_path, 4), WORKERS=2, OUTPUT=tmp_path / "o.gpkg"))
    assert done.returncode == 0 and "No worker process" not in done.stdout, done.stdout + done.stderr
    assert [row["rate_kg_h"] > 0 for row in rows(tmp_path / "o.gpkg")] == [True] * 12


def test_scenes_can_be_found_with_the_pystac_client_that_it_chose(outcome, bare, tmp_path):
    assert "pystac-client" in outcome["status"] and "requests" not in outcome["files"]
    with stac.serving(tmp_path) as server:
        stac.publish(server, ground := Ground.simulated(), ["clean"] * 2, "GTiff")
        given = {
            "SITES": ground.sites(tmp_path / "site.csv"),
            "CATALOGUE": server.url,
            "START": "2020-01-01",
            "END": "2024-12-31",
        }
        bare("findscenes", **given, OUTPUT=tmp_path / "scenes.gpkg")
    assert len(rows(tmp_path / "scenes.gpkg")) == 2


def test_a_stop_or_an_unreachable_index_leaves_nothing(tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        index = f"http://127.0.0.1:{closed.getsockname()[1]}"
        told = {"PIP_INDEX_URL": index, "PIP_EXTRA_INDEX_URL": index, "PIP_FIND_LINKS": str(tmp_path)}
        found = qgis_without(tmp_path, "rasterio", **told).drive(SCRIPT, "stopped_and_then_unreachable")
    assert found["stopped"] == "Stopped. Nothing was installed." and "cannot be reached" in found["failed"]
    assert found["again"] and found["left"] == []


def test_a_package_that_is_too_old_is_named_and_replaced(tmp_path, scene):
    profile = qgis_without(tmp_path, "rasterio")
    site = tmp_path / "python/lib/python3/dist-packages"
    (site / "rasterio.py").write_text("__version__ = '1.1.5'")
    (site / "rasterio-1.1.5.egg-info").write_text("Metadata-Version: 1.1\nName: rasterio\nVersion: 1.1.5\n")
    given = {"INPUT": scene, "ORIGIN": scenes.POINT, "WIND_SPEED": 3, "OUTPUT": tmp_path / "o.gpkg"}
    refused = profile.call(profile.command("analyze", **given))
    assert refused.returncode == 1 and "rasterio, which is version 1.1.5, older than 1.3" in refused.stderr
    found = profile.drive(SCRIPT, "too_old")
    assert "rasterio is version 1.1.5" in found["missing"] and found["status"].startswith("Installed rasterio")
    assert profile("analyze", **given)["RATE"] == pytest.approx(analyze(scene, scenes.ORIGIN, 3.0).rate_kg_h)


def test_what_is_not_essential_can_wait_on_the_options_tab(tmp_path):
    *states, missing = qgis_without(tmp_path, "skimage", "scikit_image").drive(SCRIPT, "put_off")
    assert states == [True, True, True] and "scikit-image is not installed" in missing
