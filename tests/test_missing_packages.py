"""With any one package hidden, the plugin loads, and what needs the package says how to get it."""

import shlex
import sys
from pathlib import Path

import pytest
import tomllib

from plumeworks.algorithms.base.error_messages import explain, package_advice
from plumeworks.algorithms.base.packages import PACKAGES, Lack
from plumeworks.ui.command import process_program
from support import bands, cubes, jobs, radiance, scenes
from support.profile import Profile

ROOT = Path(__file__).parents[1]
ESSENTIAL = ["numpy", "scipy", "rasterio", "pyproj"]
OPTIONAL = ["skimage", "h5py", "matplotlib", "openpyxl", "defusedxml", "distributed", "threadpoolctl"]


def without(tmp_path, *packages):
    (hidden := tmp_path / "hidden").mkdir()
    for package in packages:
        (hidden / f"{package}.py").write_text(f"raise ModuleNotFoundError('hidden', name='{package}')")
    return Profile(tmp_path / "profile", PYTHONPATH=str(hidden)).link(ROOT)


def job_that_needs(package, scene, folder):
    at = {"INPUT": scene, "ORIGIN": scenes.POINT, "WIND_SPEED": 3, "OUTPUT": folder / "o.gpkg"}
    raster = {"OUTPUT": folder / "o.tif"}
    if package == "skimage":
        return "analyze", at | {"METHOD": "worldview3"}
    if package == "h5py":
        return "retrievehyperspectral", raster | {"INPUT": cubes.emit(folder, radiance.with_patch(), radiance.EMIT_NM)}
    if package == "defusedxml":
        return "retrievemultispectral", raster | {
            "INPUT": bands.sentinel2(folder, bands.ground("sentinel2a", scenes.plume()))
        }
    if package == "matplotlib":
        return "evaluatepod", {
            "PRESET": "ghgsat",
            "WIND_SPEED": 3,
            "NOISE": 0.007,
            "RESOLUTION": 27,
            "REPORT": folder / "o.html",
        }
    if package == "openpyxl":
        (folder / "t.xlsx").touch()
        return "distribution", {"INPUT": folder / "t.xlsx"}
    if package == "distributed":
        return "batch", {"INPUT": jobs.table(folder, 1), "SCHEDULER": "tcp://127.0.0.1:1", "OUTPUT": folder / "o.gpkg"}
    return "analyze", at


@pytest.mark.parametrize("package", ESSENTIAL + OPTIONAL[:-1])
def test_one_package_hidden(scene, tmp_path, package):
    profile = without(tmp_path, package)
    assert profile.call([profile.program, "list"]).stdout.count("plumeworks:") == 26
    name, parameters = job_that_needs(package, scene, tmp_path)
    done = profile.call(profile.command(name, **parameters))
    assert done.returncode == 1 and f"apt-get install python3-{package}" in done.stderr
    # Without numpy, QGIS's own Processing plugin prints a traceback.
    assert ("plugins/plumeworks" if package == "numpy" else "Traceback") not in done.stderr
    assert not [path for path in tmp_path.glob("o.*") if path.suffix != ".state"]


def test_the_main_job_needs_no_optional_package(scene, tmp_path):
    profile = without(tmp_path, *OPTIONAL)
    cube = cubes.envi(tmp_path / "cube", radiance.with_patch(), radiance.EMIT_NM)
    profile("retrievehyperspectral", INPUT=cube, SUN_ZENITH=30, OUTPUT=tmp_path / "o.tif")
    found = profile(
        "analyze", INPUT=scene, ORIGIN=scenes.POINT, WIND_SPEED=3, METHOD="carbonmapper", OUTPUT=tmp_path / "o.gpkg"
    )
    assert found["RATE"] == pytest.approx(1000, rel=0.35)


def example_in_the_dock(tmp_path, package, reading):
    (script := tmp_path / "open.py").write_text(
        f"import sys; sys.path.insert(0, {str(ROOT / 'tests')!r})\nfrom support.desktop import drive\n"
        f"drive(lambda d: d['openExample'].click() or {reading})"
    )
    return without(tmp_path, package).drive(script, "example")


def test_the_dock_opens_without_rasterio_and_says_so(tmp_path):
    said = example_in_the_dock(tmp_path, "rasterio", "d.iface.messageBar().currentItem().text()")
    assert "needs the Python package rasterio" in said


def test_the_dock_compares_the_other_methods_without_scikit_image(tmp_path):
    reading = "d.wait(d['rate_worldview3'].toolTip) or (d['rate_ghgsat'].text(), d['rate_worldview3'].toolTip())"
    rate, advice = example_in_the_dock(tmp_path, "skimage", reading)
    assert "kg/h" in rate and "needs the Python package scikit-image" in advice


@pytest.mark.parametrize(
    ("platform", "name", "found", "advice"),
    [
        ("win32", "scikit-image", None, "press Install."),
        (
            "win32",
            "openpyxl",
            None,
            "OSGeo4W Setup, choose Advanced Install and select python3-openpyxl",
        ),
        ("win32", "distributed", None, 'OSGeo4W Shell and run: python -m pip install "distributed>=2022.12"'),
        ("darwin", "rasterio", "1.1.5", "older than 1.3. Open the Plumeworks panel in QGIS and press Install."),
        ("darwin", "numpy", "1.19.5", "It is a part of QGIS, so install a newer QGIS."),
        ("darwin", "scipy", "1.4.1", "It is a part of QGIS, so install a newer QGIS."),
    ],
)
def test_the_advice_fits_the_system(qgis_app, platform, name, found, advice):
    (package,) = (one for one in PACKAGES if one.name == name)
    assert package_advice(Lack(package, found), platform).endswith(advice)


def test_outside_qgis_the_advice_is_pip(monkeypatch):
    monkeypatch.delitem(sys.modules, "qgis.core")
    assert package_advice(Lack(PACKAGES[2])).endswith('Run: python -m pip install "rasterio>=1.3"')


def test_an_unexpected_failure_names_a_package_that_is_too_old(monkeypatch):
    assert "h5py" not in explain(AttributeError("asstr"))
    monkeypatch.setattr("h5py.__version__", "2.10.0")
    assert "A possible cause: h5py is version 2.10.0" in explain(AttributeError("asstr"))


def test_pip_and_the_plugin_ask_for_the_same_versions():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    asked = {*project["dependencies"], *(one for extra in project["optional-dependencies"].values() for one in extra)}
    assert {one.replace("dask[distributed]", "distributed") for one in asked} == {
        f"{package.name}>={package.least}" for package in PACKAGES
    }


@pytest.mark.parametrize(
    ("platform", "file"),
    [("win32", "qgis_process-qgis-ltr.bat"), ("darwin", "bin/qgis_process"), ("darwin", "qgis_process")],
)
def test_the_copied_command_finds_qgis_process_on_other_systems(qgis_app, tmp_path, platform, file):
    (path := tmp_path / "QGIS 3" / file).parent.mkdir(parents=True)
    path.touch()
    assert shlex.split(process_program(tmp_path / "QGIS 3", platform)) == [str(path)]
