"""An undeclared shift of a cube's wavelengths, from the atmosphere's lines in its mean spectra."""

from __future__ import annotations

import numpy as np
from scipy import ndimage
from scipy.interpolate import CubicSpline

from ..absorption import clear_sky, gaussian_responses

__all__ = ["wavelength_shifts"]


_SHIFTS_NM = np.arange(-5, 5.01, 0.5)
_MIN_LIKENESS = 0.8
# Below this, a shift costs under 2 % and may be the absorption table's own.
_LEAST_SHIFT_NM = 0.75


def _lines(log_spectra: np.ndarray) -> np.ndarray:
    """The fine structure, with a length of one. The ground's own spectrum is smooth."""
    fine = log_spectra - ndimage.gaussian_filter1d(log_spectra, 3, axis=-1, mode="nearest")
    return fine / np.maximum(np.linalg.norm(fine, axis=-1, keepdims=True), 1e-12)


def wavelength_shifts(
    spectra: np.ndarray, places: np.ndarray, centre_nm: np.ndarray, fwhm_nm: np.ndarray
) -> np.ndarray | None:
    """How far the bands lie from their stated wavelengths, as a parabola across the track.

    Parameters
    ----------
    spectra : (places, bands) ndarray
        Typical radiance at some places across the track.
    places : (places,) ndarray
        Their columns.
    centre_nm, fwhm_nm : (bands,) ndarray
        As stated.

    Returns
    -------
    (places,) ndarray or None
        To add to the wavelengths, in nm. None where the shift is slight, or the lines cannot be made out.
    """
    # Water vapour, which varies, rules beyond.
    bands = (centre_nm < 2420) & (fwhm_nm > 0) & (spectra > 0).all(axis=0)
    if np.count_nonzero(bands) < 15:
        return None
    expected = np.array(
        [clear_sky(gaussian_responses(centre_nm[bands] + shift, fwhm_nm[bands])) for shift in _SHIFTS_NM]
    )
    if not (expected > 0).all():
        return None
    likeness = _lines(np.log(spectra[:, bands])) @ _lines(np.log(expected)).T
    finer = np.linspace(_SHIFTS_NM[0], _SHIFTS_NM[-1], 201)
    best, trusted = (
        finer[CubicSpline(_SHIFTS_NM, likeness, axis=1)(finer).argmax(axis=1)],
        likeness.max(axis=1) > _MIN_LIKENESS,
    )
    if np.count_nonzero(trusted) < 0.6 * len(places):
        return None
    curve = np.polynomial.Polynomial.fit(
        places[trusted], best[trusted], min(np.count_nonzero(trusted) // 3, 2), domain=[0, places.max() + 1]
    )
    return curve(places) if np.abs(curve(places)).max() > _LEAST_SHIFT_NM else None
