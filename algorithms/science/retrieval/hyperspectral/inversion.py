"""From each group's signal back to ppm·m, through that group's own curve of saturation."""

from __future__ import annotations

import numpy as np

from ..absorption import CURVE_PPM_M, Curve

__all__ = ["invert_each"]

_WEAK = np.flatnonzero(np.abs(CURVE_PPM_M) <= 2000)


def _broken_line(x: np.ndarray, knots: np.ndarray, values: np.ndarray) -> np.ndarray:
    """np.interp for each row, between the first and the last of a few knots."""
    slopes = np.diff(values) / np.diff(knots)
    bends, knots = np.diff(slopes, prepend=0).astype(x.dtype), knots.astype(x.dtype)
    y = np.repeat(values[:, :1].astype(x.dtype), x.shape[1], axis=1)
    for knot, bend in zip(knots.T[..., None], bends.T[..., None]):
        beyond = np.maximum(x - knot, 0)
        beyond *= bend
        y += beyond
    return y


def invert_each(signal: np.ndarray, response: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`Curve.invert` and `Curve.gain` of (G, N) signals, given each group's signal at `CURVE_PPM_M`.

    Nearly all pixels hold only noise. They lie on a few pieces of the curve, and need no search for theirs.
    """
    knots, weak = response[:, _WEAK], CURVE_PPM_M[None, _WEAK]
    middles, rising = (knots[:, 1:] + knots[:, :-1]) / 2, (np.diff(knots) > 0).all(axis=1, keepdims=True)
    with np.errstate(all="ignore"):
        ppm_m = _broken_line(signal, knots, np.repeat(weak, len(knots), axis=0))
        gain = _broken_line(np.maximum(signal, 0), middles[:, 1:], (np.diff(weak) / np.diff(knots))[:, 1:])
    others = (signal < knots[:, :1]) | (signal > middles[:, -1:]) | ~rising
    groups = np.flatnonzero(others.any(axis=1) & np.isfinite(response).all(axis=1))
    for group, curve in zip(groups, Curve.of_each(response[groups])):
        strong = signal[group, others[group]]
        ppm_m[group, others[group]], gain[group, others[group]] = curve.invert(strong), curve.gain(strong)
    return ppm_m, gain
