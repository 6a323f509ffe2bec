"""The ZIP, the wheel and a git URL each do the main job away from the checkout."""

import configparser
import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import plumeworks
from support import scenes
from support.profile import Profile

ROOT = Path(__file__).parents[1]
WITHOUT_QGIS = """
import sys
sys.modules["qgis"] = sys.modules["PyQt5"] = None
import plumeworks.algorithms as core
from plumeworks.algorithms.science.retrieval.absorption import band_responses
band_responses("landsat8", ["B7"]), core.run_batch
print(core.__file__, core.analyze(sys.argv[1], origin={}, wind_speed=3.0).rate_kg_h)
"""


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return Path(call(sys.executable, ROOT / "scripts" / "build_zip.py", tmp_path_factory.mktemp("dist")).strip())


def test_the_zip_meets_the_plugin_repositorys_rules(archive, tmp_path):
    names = zipfile.ZipFile(archive).namelist()
    assert {name.split("/")[0] for name in names} == {"plumeworks"} and archive.stat().st_size < 25e6
    assert {f"plumeworks/{name}" for name in ("__init__.py", "metadata.txt", "LICENSE")} <= set(names)
    assert not [name for name in names if any(part in name for part in (".pyc", "__pycache__", "/.", "/tests/"))]
    shutil.unpack_archive(archive, tmp_path)
    metadata = configparser.ConfigParser()
    metadata.read(tmp_path / "plumeworks" / "metadata.txt", "utf-8")
    assert metadata["general"]["version"] == plumeworks.__version__
    assert metadata["general"]["qgisMaximumVersion"] == "4.99" and "plugin_dependencies" not in metadata["general"]
    call(sys.executable, "-m", "bandit", "-q", "-r", tmp_path)
    secrets = call(sys.executable, "-m", "detect_secrets", "scan", "--all-files", "--no-verify", cwd=tmp_path)
    assert json.loads(secrets)["results"] == {}


def test_qgis_installs_the_zip_with_its_plugin_repository_off(archive, scene, tmp_path):
    profile = Profile(tmp_path / "profile")
    settings = profile.folder / "profiles" / "default" / "QGIS" / "QGIS3.ini"
    off = "[app]\nplugin_repositories\\QGIS%20Official%20Plugin%20Repository\\enabled=false\n"
    settings.write_text(settings.read_text().replace("plumeworks=true\n", "").replace("[app]\n", off))
    installed = profile.drive(ROOT / "tests" / "ui" / "install_scenarios.py", "from_zip", ARCHIVE=archive)
    assert (
        installed["algorithms"] == 26 and installed["rate"] > 0 and installed["file"].startswith(str(profile.plugins))
    )
    found = profile("analyze", INPUT=scene, ORIGIN=scenes.POINT, WIND_SPEED=3, OUTPUT=tmp_path / "o.gpkg")
    assert found["RATE"] == pytest.approx(1000, rel=0.35)


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_pip_installs_the_core_which_needs_no_qgis(scene, tmp_path, route):
    source, site, pip = tmp_path / "source", tmp_path / "site", (sys.executable, "-m", "pip")
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "*.egg-info", "build", "dist", "__pycache__"))
    offline = "--no-deps", "--no-build-isolation", "--no-index", "--no-cache-dir"
    if route == "wheel":
        call(*pip, "wheel", *offline, "-w", tmp_path, source)
        target = next(tmp_path.glob("plumeworks-*-py3-none-any.whl"))
    else:
        for step in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
            call("git", "-c", "user.name=test", "-c", "user.email=", *step, cwd=source)
        target = f"git+{source.as_uri()}"
    call(*pip, "install", *offline, "--target", site, target)
    script, environment = WITHOUT_QGIS.format(scenes.ORIGIN), os.environ | {"PYTHONPATH": str(site)}
    where, rate = call(sys.executable, "-c", script, scene, cwd=tmp_path, env=environment).split()
    assert where.startswith(str(site)) and float(rate) == pytest.approx(1000, rel=0.35)
    command = site / "bin" / "plumeworks", "analyze", scene, "--origin={},{}".format(*scenes.ORIGIN)
    printed = call(*command, "--wind-speed", 3, "--json", cwd=tmp_path, env=environment)
    assert json.loads(printed)["rate_kg_h"] == pytest.approx(float(rate))
    shipped = {path.relative_to(site / "plumeworks") for path in (site / "plumeworks" / "algorithms").rglob("*.py")}
    assert shipped == {path.relative_to(ROOT) for path in (ROOT / "algorithms").rglob("*.py")}


def test_the_demo(scene):
    simulated = call(ROOT / "scripts" / "demo")
    assert "simulated. True rate: 1000 kg/h" in simulated and "kg/h by massbalance" in simulated
    assert "kg/h by prisma" in call(
        ROOT / "scripts" / "demo", scene, "{},{}".format(*scenes.ORIGIN), 3, "METHOD=prisma"
    )
