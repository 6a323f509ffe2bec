import subprocess
import sys
from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingContext, QgsProject
from qgis.PyQt.QtCore import QCoreApplication

from support import jobs, scenes
from support.processing import Feedback, Refused

ROOT = Path(__file__).parents[2]


def test_every_algorithm_and_parameter_has_help(provider):
    assert len(provider.algorithms()) == 26
    for algorithm in provider.algorithms():
        assert len(algorithm.shortHelpString()) > 100
        assert all(definition.help() for definition in algorithm.parameterDefinitions()), algorithm.name()


def test_loading_imports_nothing_heavy():
    script = (
        "import sys; from qgis.core import QgsApplication; app = QgsApplication([], False); app.initQgis();"
        "before = set(sys.modules); import plumeworks; plugin = plumeworks.classFactory(None); plugin.initProcessing();"
        "print(len(plugin.provider.algorithms()),"
        "*{name.split('.')[0] for name in set(sys.modules) - before}, flush=True);"
        "import os; os._exit(0)"
    )
    count, *modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.split()
    assert count == "26" and not {"numpy", "scipy", "rasterio", "pyproj", "skimage", "matplotlib"} & set(modules)


def test_repeated_runs_in_background_threads(provider, scene, tmp_path):
    rates = []
    for n in range(12):
        parameters = {
            "INPUT": str(scene),
            "ORIGIN": scenes.POINT,
            "WIND_SPEED": 3,
            "OUTPUT": str(tmp_path / f"{n}.gpkg"),
        }
        context, feedback = QgsProcessingContext(), Feedback()
        task = QgsProcessingAlgRunnerTask(provider.algorithm("analyze"), parameters, context, feedback)
        task.executed.connect(lambda done, results: rates.append(results.get("RATE")))
        QgsApplication.taskManager().addTask(task)
        jobs.wait_until(lambda n=n: QCoreApplication.processEvents() or len(rates) > n)
    assert rates == [pytest.approx(1000, rel=0.35)] * 12


def test_cancelling_writes_nothing(run, scene, tmp_path):
    feedback = Feedback()
    feedback.progressChanged.connect(feedback.cancel)
    with pytest.raises(Refused, match="Cancelled"):
        run("analyze", feedback, INPUT=scene, ORIGIN=scenes.POINT, WIND_SPEED=3, OUTPUT=tmp_path / "out.gpkg")
    assert list(tmp_path.iterdir()) == [scene]


def test_outputs_are_styled_when_loaded(run_and_load, scene):
    outputs = dict.fromkeys(("OUTPUT", "SEGMENTED", "PROBABILITY"), "TEMPORARY_OUTPUT")
    inputs = {"INPUT": str(scene), "ORIGIN": scenes.POINT, "WIND_SPEED": 3, "METHOD": "carbonmapper"}
    run_and_load("plumeworks:analyze", inputs | outputs)
    kinds = sorted(layer.renderer().type() for layer in QgsProject.instance().mapLayers().values())
    QgsProject.instance().clear()
    assert kinds == ["categorizedSymbol", "singlebandpseudocolor", "singlebandpseudocolor"]


def test_the_dock_loads_without_the_heavy_packages():
    heavy = "{'scipy', 'rasterio'} & set(sys.modules)"
    script = f"import sys, plumeworks.ui.dock, plumeworks.ui.session; sys.exit(bool({heavy}))"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
