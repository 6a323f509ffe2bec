"""Checks of how the inputs were read."""

from __future__ import annotations

from collections.abc import Sequence

from ...base.flags import check

__all__ = ["assumed"]


@check("inputs", "A unit, band, column or offset had to be guessed, and could change the rate.")
def assumed(guesses: Sequence[str]) -> bool:
    return bool(guesses)
