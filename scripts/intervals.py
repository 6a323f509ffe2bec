"""Print the tables of docs/accuracy.md on how often the 95 % intervals cover: .venv/bin/python scripts/intervals.py"""

from __future__ import annotations

import math
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy import special

from plumeworks.algorithms.base.errors import InputError
from plumeworks.algorithms.science.pod.distribution import Catalogue, distribution
from plumeworks.algorithms.science.pod.fit import Releases, fit_pod
from plumeworks.algorithms.science.pod.models import Conditions
from plumeworks.algorithms.workflows.pod.summary import limit_numbers

RUNS = 400
TRUE_LIMITS = {"Q50": 100, "Q90": 100 * math.exp(0.3 * special.ndtri(0.9))}
# Each draws emitters' rates, and has this mean.
LAWS = {
    "Pareto, index 1.3": (lambda rng, n: 100 * (1 + rng.pareto(1.3, n)), 100 * 1.3 / 0.3),
    "Pareto, index 1.5": (lambda rng, n: 100 * (1 + rng.pareto(1.5, n)), 300),
    "Pareto, index 2": (lambda rng, n: 100 * (1 + rng.pareto(2, n)), 200),
    "Log-normal, σ 1.5": (lambda rng, n: rng.lognormal(4, 1.5, n), math.exp(4 + 1.5**2 / 2)),
}


def releases_run(count: int, seed: int) -> tuple[bool, ...] | None:
    rng = np.random.default_rng([count, seed])
    rates = np.exp(rng.uniform(np.log(30), np.log(500), count))
    try:
        model = fit_pod(Releases(rates, rng.random(count) < special.ndtr(np.log(rates / 100) / 0.3)), bootstrap=1).model
    except InputError:
        return None
    ends = limit_numbers(model, Conditions())
    # An open end, which is NaN, excludes nothing.
    held = (not (true < ends[f"{name}_LOW"] or true > ends[f"{name}_HIGH"]) for name, true in TRUE_LIMITS.items())
    return bool(model.bracket), *held


def survey_run(law: str, count: int, seed: int) -> tuple[bool, float]:
    draw, mean = LAWS[law]
    catalogue = Catalogue(draw(np.random.default_rng([count, seed]), count), np.arange(count), np.ones(count))
    total = distribution(catalogue, 500, 0.1, bootstrap=300, seed=seed)[0].plumes_kg_h
    return total.low <= count * mean <= total.high, total.high / total.value


def main() -> None:
    with ProcessPoolExecutor() as pool:
        print("| Releases | Separated | Q50 covered | Q90 covered |\n" + "| --- " * 4 + "|")
        for count in (12, 30, 125):
            shares = np.mean(list(filter(None, pool.map(releases_run, [count] * RUNS, range(RUNS)))), axis=0)
            print(f"| {count} | {' | '.join(f'{100 * share:.0f} %' for share in shares)} |", flush=True)
        print("\n| Emitters | 50 sources | 200 | Upper end over the total, at 200 |\n" + "| --- " * 4 + "|")
        for law in LAWS:
            few, many = (np.array(list(pool.map(survey_run, [law] * RUNS, [n] * RUNS, range(RUNS)))) for n in (50, 200))
            covered = " | ".join(f"{100 * runs[:, 0].mean():.0f} %" for runs in (few, many))
            print(f"| {law} | {covered} | {np.median(many[:, 1]):.1f} |")


if __name__ == "__main__":
    main()
