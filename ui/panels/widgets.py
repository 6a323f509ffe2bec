"""Small builders that keep the panels short. Colours and icons come from QGIS's theme."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

from qgis.core import QgsApplication
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QMenu, QSizePolicy, QToolButton, QVBoxLayout, QWidget


def button(name: str, text: str, tip: str, icon: str = "", checkable: bool = False) -> QToolButton:
    made = QToolButton(objectName=name, text=text, toolTip=tip, checkable=checkable)
    made.setAccessibleName(text or tip)
    if icon:
        made.setIcon(QgsApplication.getThemeIcon(icon))
        styles = Qt.ToolButtonStyle
        made.setToolButtonStyle(styles.ToolButtonTextBesideIcon if text else styles.ToolButtonIconOnly)
    return made


def label(name: str = "", text: str = "") -> QLabel:
    """Wrapping, selectable, and never taken for HTML."""
    made = QLabel(text, objectName=name, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
    made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return made


class WholeLabel(QLabel):
    """Wraps, and is never cut short: a dock's layout would squeeze it to one line."""

    def __init__(self, name: str) -> None:
        super().__init__(objectName=name, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        narrow(self)

    def setText(self, text: str) -> None:
        super().setText(text)
        self._fit()

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        self.setMinimumHeight(0)
        parent = self.parentWidget()
        width = self.width() if self.isVisible() or parent is None else parent.contentsRect().width() - 12
        self.setMinimumHeight(max(self.heightForWidth(width), 0))


def menu_button(name: str, tip: str, icon: str) -> QToolButton:
    made = button(name, "", tip, icon)
    made.setMenu(QMenu(made))
    made.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return made


def layer_box(name: str, kinds: Any) -> QgsMapLayerComboBox:
    """It starts empty."""
    made = narrow(QgsMapLayerComboBox(objectName=name, allowEmptyLayer=True))
    made.setFilters(kinds)
    made.setLayer(None)
    return made


def plain_tip(text: str | None) -> str:
    """A tooltip takes text that looks like HTML for HTML."""
    return f"<qt>{escape(text)}</qt>" if text else ""


def say(target: QLabel, text: str) -> None:
    """An empty label takes no room."""
    target.setText(text)
    target.setVisible(bool(text))


def narrow(widget: QWidget) -> QWidget:
    """Let a widget shrink below its content, so that it never widens the dock."""
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, widget.sizePolicy().verticalPolicy())
    return widget


def _filled(layout: Any, items: tuple[Any, ...]) -> Any:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QWidget):
            narrowed = item.sizePolicy().horizontalPolicy() == QSizePolicy.Policy.Ignored
            layout.addWidget(item, int(narrowed and isinstance(layout, QHBoxLayout)))
        else:
            layout.addLayout(item)
    return layout


def row(*items: Any) -> QHBoxLayout:
    """None is a stretch."""
    return _filled(QHBoxLayout(), items)


def column(*items: Any) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items)


def page(*items: Any, margin: int = 6) -> QWidget:
    made = QWidget()
    made.setLayout(column(*items))
    made.layout().setContentsMargins(margin, margin, margin, margin)
    return made


@contextmanager
def quietly(widget: QWidget) -> Iterator[None]:
    """Change a widget without its signals."""
    before = widget.blockSignals(True)
    try:
        yield
    finally:
        widget.blockSignals(before)
