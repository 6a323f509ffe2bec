"""The report on what a scene could have seen: the limits, their map, and the noise behind them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.grid import Grid
from ...base.units import MOL_M2_PER_PPM_M
from ...science.background.normality import Normality
from ...science.pod.curve import detection_limit
from ...science.pod.models import Conditions, PodModel
from ..pod.maps import NoiseMap
from .page import BLUE, ORANGE, Page, panels
from .pod import add_limits

__all__ = ["map_report", "normality_words"]


def normality_words(noise: Normality) -> str:
    words = (
        f"The values have a σ of {noise.sd:.4g} ppm·m (robust: {noise.scatter:.4g}), a skewness of "
        f"{noise.skewness:.2f} and an excess kurtosis of {noise.excess_kurtosis:.2f}. Beyond 3 σ lie "
        f"{noise.low_tail:.1f} times as many as for a Gaussian below, and {noise.high_tail:.1f} times above."
    )
    doubt = " The noise is not Gaussian, or the scene has plumes. A model of σ alone then gives too low a limit."
    return words + doubt * (not noise.is_gaussian)


def _map_figure(grid: Grid, noise: NoiseMap, q90_kg_h: np.ndarray) -> Any:
    figure, (left, right) = panels(2, height=3.9)
    edges = [np.array([0, *(span.stop for span in noise.blocks.spans(axis))]) for axis in (0, 1)]
    rows, cols = np.meshgrid(edges[0] - grid.height / 2, edges[1] - grid.width / 2, indexing="ij")
    east, north = np.tensordot(grid.frame, [cols, rows], 1) / 1000
    low, high = np.nanpercentile(q90_kg_h, [1, 99])
    figure.colorbar(
        left.pcolormesh(east, north, q90_kg_h, cmap="plasma", vmin=low, vmax=high), ax=left, label="Q90 (kg/h)"
    )
    left.set(aspect=1, xlabel="km east of {:.4f}, {:.4f}".format(*grid.centre[::-1]), ylabel="km north")
    known = np.sort(q90_kg_h[np.isfinite(q90_kg_h)])
    right.plot(known, np.linspace(0, 100, known.size), color=BLUE)
    right.set(xlabel="Rate (kg/h)", ylabel="Area with a PoD of 90 % or more (%)")
    return figure


def _noise_figure(noise: NoiseMap, shape: Normality) -> Any:
    figure, (linear, logarithmic, local) = panels(3)
    edges = shape.level + np.linspace(-6, 6, 73) * (shape.scatter or shape.sd)
    gaussian = np.exp(-0.5 * np.linspace(-6, 6, 73) ** 2) / np.sqrt(2 * np.pi) * shape.count / 6
    for axes in (linear, logarithmic):
        axes.hist(noise.sample, edges, color=BLUE, log=axes is logarithmic)
        axes.plot(edges, gaussian, color=ORANGE, label="Gaussian")
        axes.set(xlabel="Enhancement (ppm·m)", ylabel="Pixels")
    logarithmic.set_ylim(0.7, None)
    linear.legend(fontsize=8, frameon=False)
    local.hist(noise.known / MOL_M2_PER_PPM_M, 30, color=BLUE)
    local.set(xlabel="Local noise (ppm·m)", ylabel="Squares")
    return figure


def map_report(
    model: PodModel, conditions: Conditions, grid: Grid, noise: NoiseMap, shape: Normality, remarks: Sequence[str]
) -> str:
    page = Page("What this scene could have seen")
    for remark in (*remarks, "The limits below are for the scene's median noise."):
        page.text(remark)
    add_limits(page, model, conditions)
    page.heading("Across the scene")
    limits = detection_limit(model, 0.9, replace(conditions, noise_mol_m2=noise.mol_m2)) + 0 * noise.mol_m2
    page.figure(_map_figure(grid, noise, limits), "Map of Q90, and its spread over the scene")
    page.heading("The noise")
    page.text(normality_words(shape), "" if shape.is_gaussian else "warning")
    page.figure(_noise_figure(noise, shape), "The histogram of the values beside a Gaussian, and the local noise")
    return page.html()
