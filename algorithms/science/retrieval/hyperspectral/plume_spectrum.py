"""A plume's transmittance as it was measured, beside what methane would give."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..absorption import on_curve

__all__ = ["PlumeSpectrum", "plume_spectrum"]

_MATCHES = 8
_CONTINUUM_DEGREE = 2


@dataclass(frozen=True, eq=False)
class PlumeSpectrum:
    wavelength_nm: np.ndarray
    measured: np.ndarray
    expected: np.ndarray  # for the enhancement that was retrieved
    likeness: float  # their correlation, without a smooth continuum


def _without(values: np.ndarray, basis: np.ndarray) -> np.ndarray:
    return values - (basis @ np.linalg.lstsq(basis, values.T, rcond=None)[0]).T


def plume_spectrum(
    inside: np.ndarray, outside: np.ndarray, ppm_m: np.ndarray, wavelength_nm: np.ndarray, log_t: np.ndarray
) -> PlumeSpectrum:
    """Divide each pixel of a plume by those outside it whose ground is most alike.

    Parameters
    ----------
    inside, outside : (pixels, bands) ndarray
        Positive radiance.
    ppm_m : (pixels,) ndarray
        The enhancement of those inside.
    wavelength_nm : (bands,) ndarray
    log_t : (enhancements, bands) ndarray
        From `log_transmittance`.
    """
    expected = on_curve(log_t, ppm_m).mean(axis=0)
    logs = np.log(inside), np.log(outside)
    # Alike in all but brightness and methane, or the match would take the signal with it.
    ground = [_without(one, np.column_stack([np.ones_like(expected), expected])) for one in logs]
    unlike = (ground[1] ** 2).sum(axis=1) - 2 * ground[0] @ ground[1].T
    ratio = (logs[0] - logs[1][np.argsort(unlike, axis=1)[:, :_MATCHES]].mean(axis=1)).mean(axis=0)
    smooth = np.vander((wavelength_nm - wavelength_nm.mean()) / np.ptp(wavelength_nm), _CONTINUUM_DEGREE + 1)
    # The continuum is fitted beside the gas, whose depth is left free.
    weights = np.linalg.lstsq(np.column_stack([smooth, expected]), ratio, rcond=None)[0]
    likeness = np.corrcoef(_without(ratio, smooth), _without(expected, smooth))[0, 1]
    return PlumeSpectrum(wavelength_nm, np.exp(ratio - smooth @ weights[:-1]), np.exp(expected), float(likeness))
