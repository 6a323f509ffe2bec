"""What stands beside the mask: the map of this scene alone, the ground, the spectrum and the site's other dates."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProject, QgsRasterLayer

from ...algorithms.base.plume import Plume
from ...algorithms.workflows.review.scenes import KnownScene
from ...algorithms.workflows.review.spectrum import spectrum_of
from ..canvas.basemaps import add_albedo, add_backdrop, xyz_sources
from ..canvas.solo import show_only
from ..canvas.views import Views
from ..panels.widgets import quietly
from ..review.assets import nearest_asset
from ..review.ledger import Ledger
from ..wiring import Wiring
from ..worker import Worker
from .navigation import Navigation
from .scene_choice import SceneChoice
from .workbench import Workbench

if TYPE_CHECKING:
    from ..dock import PlumeworksDock


class Evidence:
    def __init__(
        self,
        dock: PlumeworksDock,
        canvas: Any,
        scenes: SceneChoice,
        ledger: Ledger,
        bench: Workbench,
        navigation: Navigation,
        wiring: Wiring,
    ) -> None:
        self._dock, self._canvas, self._scenes, self._ledger = dock, canvas, scenes, ledger
        self._bench, self._navigation, self._guarded = bench, navigation, wiring.guarded
        self.views, self.worker = Views(dock.scenes), Worker()
        self._shown: KnownScene | None = None
        on, panel = wiring.on, dock.scenes
        on(bench.opened, self._opened)
        on(bench.measured, self._measured)
        on(dock.tabs.currentChanged, self._measured)
        on(panel.view.currentIndexChanged, lambda: self.views.show(bench.place))
        on(panel.stretch.valueChanged, self.views.stretch)
        on(panel.restyle.clicked, self.views.restyle)
        on(panel.earlier.clicked, partial(navigation.step_date, -1))
        on(panel.later.clicked, partial(navigation.step_date, 1))
        on(dock.site.history.chosen, lambda date: navigation.step_date(date - navigation.dates()[1]), 1)
        on(dock.site.assets.layerChanged, self._assets_chosen)
        on(panel.basemap.menu().aboutToShow, self._list_basemaps)

    def resume(self) -> None:
        if layer := QgsProject.instance().mapLayer(self._ledger.notebook()["assets"] or ""):
            self._dock.site.assets.setLayer(layer)

    def show_scene(self) -> None:
        item = self._bench.item
        if self._scenes.scene or (item and item.problem):
            redone = (one for one in self._ledger.queue if one is item or (one.saved and not one.given.observation_id))
            outdated = {self._dock.queue.layers.currentLayer(): [one.feature_id or 0 for one in redone]}
            show_only(self._canvas, self._scenes.layer, self._scenes.scene, outdated)

    def _opened(self) -> None:
        scene, work = self._scenes.scene, self._bench.work
        self.views.reset()
        if scene != self._shown:
            self.views.put(scene)
        self._shown = scene
        self.show_scene()
        self._dock.offer_tab("Spectrum", bool(scene and scene.info.radiance))
        self._dock.site.put(work.origin if work else Plume())
        self._dock.site.setEnabled(scene is not None)

    def _measured(self) -> None:
        (dates, here), panel = self._navigation.dates(), self._dock.scenes
        panel.earlier.setEnabled(here > 0)
        panel.later.setEnabled(here < len(dates) - 1)
        self._dock.site.history.display([(item.time, item.latest) for item in dates], here)
        self._display_site()
        self._display_spectrum()

    def _display_site(self) -> None:
        saved, place, assets = self._bench.saved or Plume(), self._bench.place, self._dock.site.assets.currentLayer()
        if assets is not None and place and self._dock.is_showing("Site"):
            self._dock.site.put_asset(*nearest_asset(assets, *place))
        else:
            self._dock.site.put_asset(saved.nearest_asset, saved.asset_dist_m)
        steps = self._ledger.store(self._scenes.scene).history if saved.observation_id else []
        self._dock.site.put_steps([step for step in steps if step["observation_id"] == saved.observation_id])

    def _display_spectrum(self) -> None:
        """Only while it is in sight, since it reads the radiance."""
        plot, scene, preview = self._dock.spectrum, self._scenes.scene, self._bench.preview
        outline = preview and preview.plume.outline
        self.worker.cancel()
        plot.display(None, "Reading the radiance…" if outline else "There is no plume to take a spectrum of.")
        if scene and outline and self._dock.is_showing("Spectrum"):
            self.worker.submit(partial(spectrum_of, scene, outline), plot.display, partial(plot.display, None))

    def _assets_chosen(self) -> None:
        layer = self._dock.site.assets.currentLayer()
        self._ledger.notebook()["assets"] = layer and layer.id()
        self._bench.touched.emit()
        self._display_site()

    def forget(self, layer_ids: list[str]) -> None:
        box = self._dock.site.assets
        if box.currentLayer() is not None and box.currentLayer().id() in layer_ids:
            with quietly(box):
                box.setLayer(None)

    def _list_basemaps(self) -> None:
        menu, scene = self._dock.scenes.basemap.menu(), self._scenes.scene
        menu.clear()
        if scene and scene.albedo:
            menu.addAction("The scene's albedo", self._guarded(partial(add_albedo, scene, self._scenes.layer.crs())))
        menu.addSection("Online")
        for name, source in xyz_sources().items():
            menu.addAction(name, lambda name=name, source=source: add_backdrop(QgsRasterLayer(source, name, "wms")))
