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

from plumeworks.algorithms.retrieval.choices import Hyperspectral
from plumeworks.algorithms.retrieval.matched import classic, unit_absorption
from plumeworks.algorithms.retrieval.segment import filter_segment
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
        "ours": lambda: classic(cube, absorption),
        "mag1c": lambda: mag1c(cube, absorption, 0),
        "marshsi": lambda: AT_MF_select_window_alt(cube, absorption),
        "fastmag1c": lambda: fastmag1c.retrieve(cube, template=template, method="rmf", device="cpu"),
    }
    times = interleaved(one_pass, 3)
    for name, seconds in times.items():
        show(f"Classic, {name}", seconds, "s")
    ours = times.pop("ours")
    show("Classic, faster than the fastest peer", min(times.values()) / ours, "×", at_least=2)
    for name, theirs in (
        ("mag1c", one_pass["mag1c"]()),
        ("marshsi", AT_MF_select_window_alt(cube.astype(float), absorption)),
    ):
        show(
            f"Classic, largest difference from {name} in float64", np.abs(one_pass["ours"]() - theirs).max(), "ppm·m", 1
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
