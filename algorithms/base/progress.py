"""Progress and cancellation: one callback that takes the fraction done and may raise `Cancelled`."""

from __future__ import annotations

from typing import Callable

__all__ = ["Progress", "part", "silent"]

Progress = Callable[[float], None]


def silent(fraction: float) -> None:
    """The default callback."""


def part(progress: Progress, start: float, stop: float) -> Progress:
    """Return a callback for a step that takes the whole from `start` to `stop`."""
    return lambda fraction: progress(start + (stop - start) * fraction)
