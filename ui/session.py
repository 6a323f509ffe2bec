"""The dock's life in QGIS. Until it is used, only the store's place is looked after, and nothing heavy is loaded."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices

from ..algorithms.base.error_messages import check_packages
from ..algorithms.base.packages import lack_behind
from .review.home import StoreHome
from .wiring import Wiring

if TYPE_CHECKING:
    from .control.desk import Desk
    from .dock import PlumeworksDock
    from .install.offer import Offer


class Session:
    def __init__(self, dock: PlumeworksDock, iface: Any) -> None:
        self._dock, self._iface, self._wiring = dock, iface, Wiring(iface)
        self._home = StoreHome()
        self._desk: Desk | None = None
        self._offer: Offer | None = None
        project, on = QgsProject.instance(), self._wiring.on
        on(dock.visibilityChanged, self._offer_packages, when=dock.isVisible)
        on(dock.visibilityChanged, self._wake, when=dock.isVisible)
        on(dock.pick.toggled, self._wake, when=dock.pick.isChecked)
        on(dock.another.toggled, lambda: dock.pick.setChecked(True), when=dock.another.isChecked)
        for box in (dock.scenes.layers, dock.queue.layers):
            on(box.layerChanged, self._wake, when=partial(self._is_first_choice, box))
        for example in (dock.example, dock.scenes.example):
            on(example.clicked, lambda: self.desk.open_example())
        on(dock.coordinates.returnPressed, lambda: self.desk.go_to_typed())
        on(dock.help.clicked, self._help)
        on(project.cleared, self._project_changed)
        on(project.readProject, self._project_changed)
        on(project.writeProject, self._saving, 1)

    @property
    def desk(self) -> Desk:
        if self._desk is None:
            check_packages()
            try:
                from .control.desk import Desk
            except ImportError as error:
                lack_behind(error)
                self._offer_packages()
                raise
            self._desk = Desk(self._dock, self._iface, self._wiring, self._home)
        return self._desk

    def close(self) -> None:
        self._wiring.close()
        for part in (self._desk, self._offer):
            if part:
                part.close()

    def _offer_packages(self) -> None:
        if self._offer is None:
            from .install.offer import Offer

            self._offer = Offer(self._dock, self._wiring)
            self._wiring.on(self._offer.installed, self._wake)
        self._offer.refresh()

    def _is_first_choice(self, box: Any) -> bool:
        return self._desk is None and box.currentLayer() is not None

    def _wake(self) -> None:
        self.desk.wake()

    def _help(self) -> None:
        from ..processing_provider.support.manual import manual_url

        QDesktopServices.openUrl(QUrl(manual_url("dock")))

    def _project_changed(self) -> None:
        self._home.follow_project()
        if self._desk:
            self._desk.begin_project()

    def _saving(self, document: Any) -> None:
        """QGIS writes the layers and the entries after this."""
        if self._desk or self._home.place_for_draft():
            with self._wiring.reporting():
                self.desk.before_saving(document)
        self._home.settle()
        self._home.record()
