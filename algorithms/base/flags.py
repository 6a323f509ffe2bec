"""What a quality check is. The checks themselves are in `science.vetting`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable, Generic, TypeVar

__all__ = ["Check", "check"]


E = TypeVar("E")


@dataclass(frozen=True)
class Check(Generic[E]):
    """`fires` takes the evidence that `step` gathers. `words` tell the user what the flag means."""

    flag: str
    step: str
    words: str
    fires: Callable[[E], Any]


def check(step: str, words: str) -> Callable[[Callable[[E], Any]], Check[E]]:
    """Make a function a check. Its name is the flag."""
    return lambda fires: Check(fires.__name__, step, words, fires)
