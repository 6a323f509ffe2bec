"""Says in the dock which packages are lacking, and installs them when the button is pressed."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...algorithms.base import own_packages
from ...algorithms.base.error_messages import package_advice
from ...algorithms.base.packages import Lack, lacking
from ...processing_provider.support.profile import packages_folder
from ..wiring import Wiring
from ..worker import Worker

if TYPE_CHECKING:
    from ..dock import PlumeworksDock
    from .pip import Installation


def _line(lack: Lack) -> str:
    if not lack.installable:
        return f"• {package_advice(lack)}"
    return f"• {lack.package.name} {lack.state}. Needed for {lack.package.purpose or 'everything'}."


class Offer(QObject):
    installed = pyqtSignal()
    _said = pyqtSignal(str)

    def __init__(self, dock: PlumeworksDock, wiring: Wiring) -> None:
        super().__init__()
        self._dock, self._worker = dock, Worker()
        self._running: Installation | None = None
        self._status, self._put_off, self._awaits_restart = "", False, False
        self._on_top = False
        wiring.on(dock.packages.install.clicked, self._install)
        wiring.on(dock.packages.stop.clicked, self._stop)
        wiring.on(dock.packages.later.clicked, self._later)
        wiring.on(dock.tabs.currentChanged, self.refresh, when=lambda: dock.is_showing("Options"))
        self._said.connect(self._tell)

    def refresh(self) -> None:
        lacks = self._lacks()
        essential = any(lack.package.essential for lack in lacks)
        self._on_top |= essential or (any(lack.package.usual for lack in lacks) and not self._put_off)
        self._dock.place_packages(self._on_top)
        self._dock.packages.present(
            "\n".join(["These Python packages are lacking:", *map(_line, lacks)]) if lacks else "",
            self._status,
            installable=any(lack.installable for lack in lacks),
            busy=self._running is not None,
            may_wait=self._on_top and not essential,
        )

    def close(self) -> None:
        self._worker.close()
        self._stop()

    def _lacks(self) -> list[Lack]:
        if self._awaits_restart:
            return []
        return [lack for lack in lacking() if lack.installable or lack.package.essential]

    def _install(self) -> None:
        from ...processing_provider.support.network import network_for
        from .pip import Installation

        packages = [lack.package for lack in self._lacks() if lack.installable]
        # Only pip knows its index, so this is QGIS's proxy for any secure address.
        self._running = Installation(packages, packages_folder(), network_for("https:").proxy, self._said.emit)
        loaded = any(sys.modules.get(package.module) for package in packages)
        self._worker.submit(self._running.run, lambda named: self._done(named, loaded), self._failed)
        self._tell("Starting pip…")

    def _done(self, named: str, needs_restart: bool) -> None:
        self._running, self._awaits_restart = None, needs_restart
        said = f"Installed {named}."
        if needs_restart:
            # Half of an old package and half of a new one would be worse than either.
            self._tell(f"{said} Restart QGIS to use them.")
            return
        own_packages.use(own_packages.installs_in(packages_folder()))
        self._tell(said)
        self.installed.emit()

    def _failed(self, message: str) -> None:
        self._running = None
        self._tell(f"{message} Nothing was installed.")

    def _stop(self) -> None:
        if self._running:
            self._running.stop()

    def _later(self) -> None:
        self._put_off, self._on_top = True, False
        self._tell(self._status if self._awaits_restart else "")

    def _tell(self, status: str) -> None:
        self._status = status
        self.refresh()
