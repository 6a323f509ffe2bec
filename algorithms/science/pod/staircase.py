"""Find where a detection curve lies with few trials, by choosing each from those before it."""

from __future__ import annotations

import numpy as np
from scipy import special

__all__ = ["Staircase"]

_OFFSETS = np.linspace(-5, 6, 221)[:, None]
_WIDTHS = np.geomspace(0.15, 1.2, 9)
_USUAL_WIDTH, _WIDTH_SPREAD = 0.4, 0.35
_GUESS_SPREAD = 1.5
_LAPSE = 0.01
_AIM = 0.7


class Staircase:
    """A Bayesian staircase over probit curves, after Watson and Pelli's QUEST. Levels are logarithms of rates.

    Examples
    --------
    >>> staircase = Staircase(0.0)
    >>> for _ in range(30):
    ...     staircase.record(level := staircase.next_level(), level > 2)
    >>> round(staircase.level_at(0.5))
    2
    """

    def __init__(self, guess: float) -> None:
        self._middles = guess + _OFFSETS
        squares = (_OFFSETS / _GUESS_SPREAD) ** 2 + (np.log(_WIDTHS / _USUAL_WIDTH) / _WIDTH_SPREAD) ** 2
        self._weights = np.exp(-squares / 2)
        self._outcomes: list[bool] = []

    @property
    def has_settled(self) -> bool:
        return len(set(self._outcomes[len(self._outcomes) // 4 :])) == 2

    def next_level(self) -> float:
        return self.level_at(_AIM)

    def record(self, level: float, detected: bool) -> None:
        chance = _LAPSE + (1 - 2 * _LAPSE) * special.ndtr((level - self._middles) / _WIDTHS)
        self._weights = self._weights * (chance if detected else 1 - chance)
        self._weights /= self._weights.sum()
        self._outcomes.append(detected)

    def level_at(self, pod: float) -> float:
        return float(np.average(self._middles + _WIDTHS * special.ndtri(pod), weights=self._weights))
