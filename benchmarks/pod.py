"""A three-parameter fit to 125 simulated releases with 1000 bootstraps in QGIS, beside a loop over scipy."""

from __future__ import annotations

import numpy as np
from common import finish, interleaved, show
from host import Host

from plumeworks.algorithms.science.pod.fit import fit_pod, resample_weights
from support import plain


def main(qgis: Host) -> None:
    releases, found = plain.releases(125, 0), {}
    model = fit_pod(releases, bootstrap=1000).model
    start = model.mu, model.sigma, model.u0_m_s
    weights = resample_weights(releases.detected, 1000, np.random.default_rng(0))
    calls = {
        "ours": lambda: qgis.call(fit_pod, releases, bootstrap=1000),
        "scipy": lambda: found.update(nll=[plain.pod_by_scipy(releases, start, row).fun for row in weights]),
    }
    times = interleaved(calls, 3)
    show("Fit with 1000 bootstraps", times["ours"], "s", 2)
    show(
        f"Faster than scipy.optimize.minimize's {times['scipy']:.1f} s",
        times["scipy"] / times["ours"],
        "×",
        at_least=10,
    )
    ours = np.array([plain.pod_nll(releases, draw, row) for draw, row in zip(model.bootstrap, weights)])
    show("Resamples with the same optimum (NLL within 0.001)", np.sum(np.abs(ours - found["nll"]) < 1e-3), "")
    show("Resamples in which scipy's is better by more", np.sum(ours - found["nll"] >= 1e-3), "", 0)


if __name__ == "__main__":
    with Host() as host:
        main(host)
    finish()
