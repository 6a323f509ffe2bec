import importlib.util
import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).resolve().parents[1]

# The checkout may have any name, and an installed copy must not stand in for it.
spec = importlib.util.spec_from_file_location(
    "plumeworks", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
)
sys.modules["plumeworks"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["plumeworks"])

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data_folder():
    return Path(os.environ.get("PLUMEWORKS_DATA", ROOT.parent / "shared" / "data"))


@pytest.fixture(scope="session")
def shared(data_folder):
    """The public data, which is read in place."""
    if not data_folder.is_dir():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"The public data is not at {data_folder}.")
    return data_folder


@pytest.fixture(scope="session")
def emit_plume(shared):
    return shared / "emit" / "EMIT_L2B_CH4PLM_001_20240130T051816_002511.tif"


@pytest.fixture(scope="session")
def provider(qgis_app, qgis_processing):
    import plumeworks

    plugin = plumeworks.classFactory(None)
    plugin.initProcessing()
    yield plugin.provider
    plugin.unload()


@pytest.fixture
def run_and_load(provider, monkeypatch):
    """Processing's own way into the project. QGIS 3.44 refuses the stand-in interface that pytest-qgis gives it."""
    import processing

    monkeypatch.setattr(sys.modules["processing.gui.Postprocessing"], "iface", None, raising=False)
    return processing.runAndLoadResults


@pytest.fixture
def run(provider):
    """Run an algorithm in this process."""
    from support.processing import run_algorithm

    return run_algorithm


@pytest.fixture(scope="session")
def cli(tmp_path_factory):
    """Run an algorithm through qgis_process."""
    from support.profile import Profile

    return Profile(tmp_path_factory.mktemp("profile")).link(ROOT)


@pytest.fixture
def scene(tmp_path):
    """A GeoTIFF with a plume of 1000 kg/h in a wind of 3 m/s from the west."""
    from support import scenes

    return scenes.write(tmp_path / "scene.tif", scenes.plume() + scenes.noise())
