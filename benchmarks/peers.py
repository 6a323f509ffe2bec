"""The filters beside mag1c, fastmag1c and marshsi, on a 1280 × 1242 × 50 cube with one thread each."""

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
    times = interleaved(one_pass, 3)
    ours = times.pop("ours")
    for name, seconds in times.items():
        show(f"One pass, {name}", seconds, "s")
    show(
        f"matched with its screening and refits, {ours:.2f} s, over the fastest of those",
        ours / min(times.values()),
        "×",
    )

    found = {}
    iterated = {
        "ours": lambda: found.update(ours=filter_segment(segment, Hyperspectral("sparse", shrinkage=0, threads=1))[0]),
        "fastmag1c": lambda: fastmag1c.retrieve(cube, template=template, device="cpu"),
        "mag1c": lambda: found.update(mag1c=mag1c(cube, absorption, 30)),
    }
    times = interleaved(iterated, 3)
    show("Sparse, ours in float64", times["ours"], "s")
    for name, factor in (("fastmag1c", 3), ("mag1c", 15)):
        show(f"Sparse, faster than {name}'s {times[name]:.1f} s", times[name] / times["ours"], "×", at_least=factor)
    show("Sparse, largest difference from mag1c", np.abs(found["ours"] - found["mag1c"]).max(), "ppm·m", 1)


if __name__ == "__main__":
    torch.set_num_threads(1)
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # mag1c calls deprecated parts of torch
        main()
    finish()
