"""The review's keys. They work while the dock or the map has the focus, and there is something to review."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Callable

from qgis.PyQt.QtCore import QEvent, QObject, Qt
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QShortcut


class Keys(QObject):
    def __init__(
        self, dock: Any, canvas: Any, actions: Mapping[str, Callable[[], Any]], editors: Sequence[Any]
    ) -> None:
        """Enter or Escape in one of `editors` gives the keys back."""
        super().__init__()
        self._dock, self._editors, self._shortcuts = dock, editors, []
        for target in (dock, canvas):
            for key, action in actions.items():
                where = Qt.ShortcutContext.WidgetWithChildrenShortcut
                self._shortcuts.append(QShortcut(QKeySequence(key), target, action, context=where, autoRepeat=False))
        for editor in editors:
            editor.installEventFilter(self)
        self.enable(False)

    def enable(self, on: bool) -> None:
        for shortcut in self._shortcuts:
            shortcut.setEnabled(on)

    def take_focus(self) -> None:
        table = self._dock.queue.table
        (table if table.isVisible() else self._dock).setFocus()

    def eventFilter(self, editor: Any, event: Any) -> bool:
        # On release, once the editor has had the key.
        if event.type() == QEvent.Type.KeyRelease and event.key() in (
            Qt.Key.Key_Return,
            Qt.Key.Key_Enter,
            Qt.Key.Key_Escape,
        ):
            self.take_focus()
        return False

    def close(self) -> None:
        self.enable(False)
        for shortcut in self._shortcuts:
            shortcut.deleteLater()
        for editor in self._editors:
            editor.removeEventFilter(self)
        self._shortcuts = []
