"""Carbon Mapper's probabilistic mask (L3/L4 ATBD 3.0.1, section 3)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...base.grid import Box, bounding_box, strips
from ..geometry import longest_chord_m
from ..morphology import EIGHT, dilate, label_large, pixels_near
from .search import Search, Segmentation, nearest_cluster

__all__ = ["WedgeMask", "segment", "wedge_mask", "wedge_thresholds"]

# Connects pixels within each layer of a stack, and none between layers.
_LAYERS = np.zeros((3, 3, 3), bool)
_LAYERS[1] = EIGHT
_STACK_PIXELS = 500_000
_CACHED_ROWS = 64


@dataclass(frozen=True, eq=False)
class WedgeMask:
    mask: np.ndarray
    probability: np.ndarray
    candidates: list[np.ndarray]  # those retained, cut to `box`
    box: Box
    wedges_used: int


def _levelled(search: Search) -> np.ndarray:
    """The recipe is blind to a constant offset, but a slope would set the wedges against each other."""
    return search.background.excess if np.ndim(search.background.level) else search.scene.values


def _wedge_sums(search: Search, count: int, rows: slice) -> np.ndarray:
    """The pixels, values and squares of some rows in each wedge, over two turns."""
    usable = search.usable[rows]
    east, north = (offset[rows][usable] for offset in search.offsets_m)
    # The small turn keeps a pixel on a wedge's border on one side of it, whatever the rounding.
    turns = np.arctan2(east, north) / np.float32(2 * np.pi) + np.float32(1 + 1e-6)
    wedge, values = (turns * count).astype(np.int32), _levelled(search)[rows][usable].astype(float)
    # A row crosses few wedges, so its runs are summed first.
    starts = np.flatnonzero(np.concatenate([[True], wedge[1:] != wedge[:-1]])[: wedge.size])
    runs = np.diff(starts, append=wedge.size), np.add.reduceat(values, starts), np.add.reduceat(values**2, starts)
    return np.array([np.bincount(wedge[starts], sums, 2 * count) for sums in runs])


def wedge_thresholds(search: Search) -> np.ndarray:
    """One threshold for each wedge around the origin: μ_i + k·σ_all.

    Parameters
    ----------
    search : Search
        The scene around the origin. Its settings hold `wedges`, and k as `threshold`.

    Returns
    -------
    (wedges,) ndarray
        In ppm·m, ascending, without the wedges that have under two pixels.

    References
    ----------
    .. [1] Carbon Mapper 2026, L3/L4 Algorithm Theoretical Basis Document 3.0.1, section 3, step 2.
    """
    count = int(search.settings["wedges"])
    sums = sum(_wedge_sums(search, count, rows) for rows in strips(search.scene.grid.box[0], _CACHED_ROWS))
    pixels, total, squares = np.reshape(sums, (3, 2, count)).sum(axis=1)
    mean = total / np.maximum(pixels, 1)
    variance = np.maximum(squares / np.maximum(pixels, 1) - mean**2, 0)
    used = pixels >= 2
    if not used.any():
        return np.empty(0)
    return np.sort(mean[used] + search.settings["threshold"] * np.median(np.sqrt(variance[used])))


def _candidates(search: Search, thresholds: np.ndarray) -> tuple[list[np.ndarray], Box]:
    """Each threshold's cluster nearest the origin, where there is one (step 3).

    A higher threshold's clusters lie inside a lower one's. So only the lowest is labelled in the whole crop;
    the others are labelled together, in the box of its clusters that come near the origin.
    """
    settings, near = search.settings, search.near

    def clusters(above: np.ndarray, usable: np.ndarray) -> np.ndarray:
        labels, dilation = label_large(above & usable, int(settings["min_cluster"]), _LAYERS), int(settings["dilation"])
        return ndimage.label(dilate(labels > 0, dilation) & usable, _LAYERS)[0] if dilation else labels

    levelled = _levelled(search)
    (labels,) = clusters(levelled > thresholds[:1, None, None], search.usable)
    reaches = np.zeros(labels.max() + 1, bool)
    reaches[labels[near]] = True
    reaches[0] = False
    support = reaches.take(labels)
    if not support.any():
        return [], search.scene.grid.box
    box = bounding_box(support)
    inside = support[near]
    rows, cols = near[0][inside] - box[0].start, near[1][inside] - box[1].start
    values, support = levelled[box], support[box]

    # Thresholds with no pixel's value between them give the same candidate.
    ranks = np.searchsorted(np.sort(values[support]).astype(float), thresholds, side="right")
    _, first, repeats = np.unique(ranks, return_index=True, return_counts=True)
    candidates = []
    layers = max(_STACK_PIXELS // support.size, 1)
    for start in range(0, first.size, layers):
        stack = clusters(values > thresholds[first[start : start + layers], None, None], support)
        hits = stack[:, rows, cols]
        nearest = hits[np.arange(len(hits)), (hits > 0).argmax(axis=1)]
        for layer, label, times in zip(stack, nearest, repeats[start:]):
            if label:
                candidates += [layer == label] * times
    return candidates, box


def _votes(candidates: list[np.ndarray]) -> np.ndarray:
    votes = np.zeros(candidates[0].shape, np.int16)
    for candidate in candidates:
        votes += candidate
    return votes


def wedge_mask(search: Search) -> WedgeMask:
    """Let the wedges' candidate masks vote.

    Parameters
    ----------
    search : Search
        The scene around the origin. Its settings hold the limits on the vote, `low_probability` and
        `high_probability`.

    Returns
    -------
    WedgeMask
        The mask, each pixel's share of the retained candidates, and those candidates.

    References
    ----------
    .. [1] Carbon Mapper 2026, L3/L4 Algorithm Theoretical Basis Document 3.0.1, section 3, steps 2 to 5.
    """
    thresholds = wedge_thresholds(search)
    candidates, box = _candidates(search, thresholds) if thresholds.size else ([], search.scene.grid.box)
    mask, probability = np.zeros_like(search.usable), np.zeros(search.usable.shape, np.float32)
    if candidates:
        likely = _votes(candidates) >= search.settings["low_probability"] * thresholds.size - 1e-9
        col, row = search.seed or search.origin
        origin = col - box[1].start, row - box[0].start
        near = pixels_near(origin, 2 * search.settings["search_distance"], likely.shape)
        initial = nearest_cluster(likely, near)
        candidates = [candidate for candidate in candidates if (candidate & initial).any()]
    if candidates:
        votes = _votes(candidates)
        mask[box] = votes >= search.settings["high_probability"] * len(candidates) - 1e-9
        probability[box] = votes / len(candidates)
    return WedgeMask(mask, probability, candidates, box, thresholds.size)


def _mass_spread(search: Search, vote: WedgeMask) -> float:
    """Relative σ of the mass of the candidates whose length is within one σ of the median (section 5)."""
    values = np.nan_to_num(search.scene.values[vote.box]).astype(float)
    distinct = {id(candidate): candidate for candidate in vote.candidates}
    measures = {key: (longest_chord_m(c, search.scene.grid.frame), values[c].sum()) for key, c in distinct.items()}
    lengths, masses = np.array([measures[id(candidate)] for candidate in vote.candidates]).T
    typical = np.abs(lengths - np.median(lengths)) <= lengths.std() + 1e-6
    mass = values[vote.mask[vote.box]].sum()
    return float(masses[typical].std() / mass) if mass > 0 else 0.0


def segment(search: Search) -> Segmentation:
    """Carbon Mapper's probabilistic mask.

    Parameters
    ----------
    search : Search
        The scene around the origin. Its settings hold those of `wedge_mask`, `min_cluster`, `dilation` and
        `search_distance`.

    Returns
    -------
    Segmentation
        The mask on the scene's grid, which may be empty, and the spread of the candidates' masses.

    References
    ----------
    .. [1] Carbon Mapper 2026, L3/L4 Algorithm Theoretical Basis Document 3.0.1, sections 3 and 5.
    """
    vote = wedge_mask(search)
    return Segmentation(
        vote.mask,
        _mass_spread(search, vote) if vote.mask.any() and not search.trial_ground else 0.0,
        vote.probability,
        int(search.settings["wedges"]) - vote.wedges_used,
    )
