"""The wavelet detector: the finest scale is noise, and structure at the scales above it is plume.

It uses the undecimated B3-spline transform, so that a plume scores the same wherever it lies on the grid.
"""

from __future__ import annotations

import numpy as np

from ..background.elsewhere import standardized
from ..background.model import Background

__all__ = ["approximations", "significance"]

# The σ that unit white noise keeps at each level.
_WHITE_SD = (0.2734, 0.1235, 0.0604)


def _smooth(image: np.ndarray, step: int) -> np.ndarray:
    for _ in range(2):
        padded, size = np.pad(image, ((2 * step, 2 * step), (0, 0))), len(image)
        a, b, c, d, e = (padded[n * step : n * step + size] for n in range(5))
        image = ((a + e + 4 * (b + d) + 6 * c) / 16).T
    return image


def approximations(background: Background) -> list[np.ndarray]:
    """The undecimated B3-spline approximations of a scene.

    Parameters
    ----------
    background : Background
        Whose score is the scene in units of its local noise.

    Returns
    -------
    list of three (rows, columns) ndarray
        The image without its one, two and three finest scales, each in σ of its own noise.
    """
    image, levels = background.score, []
    for level, white_sd in enumerate(_WHITE_SD):
        image = _smooth(image, 2**level)
        levels.append(standardized(image, background, white_sd, f"scale {level}"))
    return levels


def significance(background: Background, enhanced: np.ndarray, flow: np.ndarray | None) -> np.ndarray:
    """`enhanced` is the highest of the approximations, which is all that this detector asks."""
    return enhanced
