"""Connections whose faults reach the analyst in words, and which all end when the plugin is unloaded."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from html import escape
from typing import Any, Callable, Optional

from qgis.core import Qgis

from ..algorithms.base.error_messages import explain
from ..algorithms.base.errors import PlumeworksError

Condition = Optional[Callable[[], Any]]


class Wiring:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._made: list[tuple[Any, Any]] = []

    def warn(self, message: str) -> None:
        self._iface.messageBar().pushMessage("Plumeworks", escape(message), Qgis.MessageLevel.Warning, 12)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        try:
            yield
        except (PlumeworksError, ImportError) as error:
            self.warn(explain(error))
        except OSError as error:
            self.warn(f"{error.strerror or error}: {error.filename or 'a file'}.")

    def guarded(self, slot: Callable[..., Any], takes: int = 0, when: Condition = None) -> Callable[..., None]:
        """`takes` is how many of the caller's values the slot gets."""

        def call(*values: Any) -> None:
            with self.reporting():
                if when is None or when():
                    slot(*values[:takes])

        return call

    def on(self, signal: Any, slot: Callable[..., Any], takes: int = 0, when: Condition = None) -> None:
        self._made.append((signal, self.guarded(slot, takes, when)))
        signal.connect(self._made[-1][1])

    def close(self) -> None:
        while self._made:
            signal, slot = self._made.pop()
            with suppress(RuntimeError):  # its sender has gone
                signal.disconnect(slot)
