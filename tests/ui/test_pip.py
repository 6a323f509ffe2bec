"""What the Install button makes of an index, here a folder of small wheels."""

import zipfile
from pathlib import Path

import numpy as np
import pytest

from plumeworks.algorithms import PlumeworksError
from plumeworks.algorithms.base.own_packages import installs_in
from plumeworks.algorithms.base.packages import Package
from plumeworks.ui.install.pip import Installation

USUAL, RARE = Package("madeupa", "madeupa", "1"), Package("madeupb", "madeupb", "1", "little", usual=False)


@pytest.fixture
def publish(tmp_path, monkeypatch):
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path))

    def wheel(name, version, needs="", code=""):
        with zipfile.ZipFile(tmp_path / f"{name}-{version}-py3-none-any.whl", "w") as file:
            about, info = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n", f"{name}-{version}.dist-info"
            file.writestr(f"{name}.py", code)
            file.writestr(f"{info}/METADATA", about + f"Requires-Dist: {needs}\n" * bool(needs))
            file.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
            file.writestr(f"{info}/RECORD", "")

    wheel("numpy", "99")
    return wheel


def install(folder, *packages):
    return Installation(packages, folder / "own", None, lambda words: None).run()


def test_it_takes_the_newest_version_that_suits_the_numpy_at_hand(publish, tmp_path):
    publish("madeupa", "1", "numpy")
    publish("madeupa", "2", "numpy>=99")
    publish("madeupb", "1", "numpy>=99")
    assert install(tmp_path, USUAL, RARE) == "madeupa 1"
    assert [path.name for path in Path(*installs_in(tmp_path / "own")).glob("*.py")] == ["madeupa.py"]
    with pytest.raises(PlumeworksError, match=f"no madeupb for this QGIS: none suits its numpy=={np.__version__}"):
        install(tmp_path, RARE)


def test_a_package_that_does_not_load_is_not_kept(publish, tmp_path):
    publish("madeupa", "1", code="raise ImportError('built for another system')")
    with pytest.raises(PlumeworksError, match="do not load.*built for another system"):
        install(tmp_path, USUAL)
    assert installs_in(tmp_path / "own") == []
