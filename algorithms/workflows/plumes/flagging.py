"""Run a step's quality checks on a row."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...base.plume import Plume
from ...science.vetting.checks import CHECKS

__all__ = ["checked", "with_assumptions"]


def checked(plume: Plume, **evidence: Any) -> Plume:
    """Decide anew the flags of each named step from its evidence, or clear them for None. The status follows."""
    flags = [
        flag
        for flag, one in CHECKS.items()
        if (one.step not in evidence and flag in plume.flag_names)
        or (evidence.get(one.step) is not None and one.fires(evidence[one.step]))
    ]
    flags += sorted(set(plume.flag_names) - set(CHECKS))
    return plume.changed(flags=",".join(flags), status="flagged" if flags else "ok")


def with_assumptions(plume: Plume) -> Plume:
    """Flag and name what the row's inputs assume. A non-detection stays one."""
    if plume.status == "failed":
        return plume
    flagged = checked(plume, inputs=plume.assumptions).remarking(assumed=" ".join(plume.assumptions))
    return replace(flagged, status="no_plume") if plume.status == "no_plume" else flagged
