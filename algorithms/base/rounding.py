"""Numbers as people should read them: no finer than their error."""

from __future__ import annotations

import math

__all__ = ["to_error", "with_error"]


def _step(sd: float) -> int:
    """The power of ten of an error's second digit."""
    return math.floor(math.log10(float(f"{sd:.2g}"))) - 1


def to_error(value: float, sd: float | None) -> str:
    """A value to the second digit of its error, but to two digits of its own at least. Without an error, to three."""
    if not (math.isfinite(value) and value):
        return f"{value:g}"
    power = min(_step(sd), _step(abs(value))) if sd and math.isfinite(sd) else _step(abs(value)) - 1
    return f"{round(value, -power):.{max(-power, 0)}f}"


def with_error(value: float, sd: float | None) -> str:
    """Such as 5200 ± 2700."""
    return f"{to_error(value, sd)} ± {to_error(sd, sd)}" if sd else to_error(value, None)
