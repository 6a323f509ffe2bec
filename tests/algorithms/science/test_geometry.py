import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra.numpy import arrays
from scipy.spatial.distance import pdist

from plumeworks.algorithms.science.geometry import longest_chord_m


@given(arrays(bool, (60, 5)).filter(np.any))
def test_the_chord_is_the_largest_distance_between_corners(mask):
    frame, (rows, cols) = np.array([[30.0, 4], [-3, -55]]), np.nonzero(mask)
    corners = np.vstack([np.column_stack([cols + dx, rows + dy]) for dx in (0, 1) for dy in (0, 1)])
    assert longest_chord_m(mask, frame) == pytest.approx(pdist(corners @ frame.T).max())
