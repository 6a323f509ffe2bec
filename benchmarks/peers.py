"""The filters beside mag1c, fastmag1c and marshsi, on a 1280 × 1242 × 50 cube with one thread each.

Ours is all that retrievehyperspectral does between reading and writing.
"""

from __future__ import annotations

import warnings

import fastmag1c
import numpy as np
import torch
from common import finish, interleaved, show
from hyperspectral import simulated_cube
from mag1c.mag1c import acrwl1mf
from marshsi.matched_filters_upv import AT_MF_select_window_alt
from threadpoolctl import threadpool_limits

from plumeworks.algorithms.science.retrieval.hyperspectral.filter_options import Hyperspectral
from plumeworks.algorithms.science.retrieval.hyperspectral.flight_line import filter_segment
from plumeworks.algorithms.science.retrieval.hyperspectral.matched_filter import unit_absorption
from support import radiance


def mag1c(cube: np.ndarray, absorption: np.ndarray, iterations: int) -> np.ndarray:
    """A column at a time in float64, as its own command does. Without iterations, the classic filter."""
    template, everywhere = torch.tensor(absorption * 1e5), torch.ones(1, len(cube), dtype=torch.bool)
    plain = not iterations
    columns = (torch.tensor(cube[None, :, column], dtype=torch.float64) for column in range(cube.shape[1]))
    return np.hstack([acrwl1mf(x, template, iterations, plain, plain, False, 1, 0, everywhere)[0][0] for x in columns])


def main() -> None:
    cube = simulated_cube()
    segment = radiance.segment(cube)
    absorption = unit_absorption(segment.log_t[0])
    template = absorption * 1e5
    one_pass = {
        "ours": lambda: filter_segment(segment, Hyperspectral("matched", threads=1)),
        "mag1c": lambda: mag1c(cube, absorption, 0),
        "marshsi": lambda: AT_MF_select_window_alt(cube, absorption),
        "fastmag1c": lambda: fastmag1c.retrieve(cube, template=template, method="rmf", device="cpu"),
    }
    times = interleaved(one_pass, 15)
    ours = times.pop("ours")
    for name, seconds in times.items():
        show(f"One pass, {name}", seconds, "s")
    faster = min(times.values()) / ours
    show(f"matched with its screening and refits, {ours:.2f} s: faster than the fastest", faster, "×", at_least=1.3)

    found = {}
    iterated = {
        "ours": lambda: found.update(ours=filter_segment(segment, Hyperspectral("sparse", shrinkage=0, threads=1))[0]),
        "fastmag1c": lambda: fastmag1c.retrieve(cube, template=template, device="cpu"),
    }
    times = interleaved(iterated, 5)
    faster = times["fastmag1c"] / times["ours"]
    show(f"sparse, {times['ours']:.2f} s: faster than fastmag1c's {times['fastmag1c']:.1f} s", faster, "×", at_least=4)
    # mag1c takes minutes over all columns. These hold the plume.
    columns = slice(480, 620)
    difference = np.abs(found["ours"][:, columns] - mag1c(cube[:, columns], absorption, 30)).max()
    show("sparse, largest difference from mag1c in 140 columns", difference, "ppm·m", 1)


if __name__ == "__main__":
    torch.set_num_threads(1)
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # mag1c calls deprecated parts of torch
        main()
    finish()
