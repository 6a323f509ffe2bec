"""All quality checks, in the order in which their flags are listed."""

from __future__ import annotations

__all__ = ["CHECKS", "flag_words"]


from ...base.flags import Check
from . import input_checks, mask_checks, rate_checks, shape_checks

CHECKS: dict[str, Check] = {
    item.flag: item
    for module in (shape_checks, mask_checks, rate_checks, input_checks)
    for item in vars(module).values()
    if isinstance(item, Check)
}


def flag_words(flag: str) -> str:
    """What a flag means. One from a later release stands for itself."""
    return CHECKS[flag].words if flag in CHECKS else flag
