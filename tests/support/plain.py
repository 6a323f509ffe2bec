"""The published algorithms written the plain, slow way. Tests and benchmarks hold the fast ones against them."""

import numpy as np
from scipy import ndimage, optimize, special, stats

from plumeworks.algorithms.science.pod.curve import probability
from plumeworks.algorithms.science.pod.fit import Releases
from plumeworks.algorithms.science.pod.models import PRESETS, Conditions

SQUARE = np.ones((3, 3), bool)


def _nearest(labels, distance, limit):
    inside = np.where(labels > 0, distance, np.inf)
    return labels == labels.flat[inside.argmin()] if inside.min() <= limit else np.zeros(labels.shape, bool)


def wedge_mask(values, origin, frame, k=2, smallest=3, grow=0, reach=8):
    """Carbon Mapper's five steps, one pass a wedge. Returns the mask and the probability."""
    rows, cols = np.indices(values.shape) + 0.5
    east, north = np.tensordot(frame, [cols - origin[0], rows - origin[1]], 1)
    distance = np.hypot(cols - origin[0], rows - origin[1]).round(4)
    crop = np.isfinite(values) & (np.hypot(east, north) <= 2500)
    wedge = (np.degrees(np.arctan2(east, north)) + 360.00036) // 5 % 72
    samples = [sample for n in range(72) if (sample := values[crop & (wedge == n)].astype(float)).size > 1]
    sigma, candidates = np.median([sample.std() for sample in samples]), []
    for sample in samples:
        labels, _ = ndimage.label(crop & (values > sample.mean() + k * sigma), SQUARE)
        kept = (np.bincount(labels.ravel()) >= smallest)[labels] & (labels > 0)
        if grow:
            labels, _ = ndimage.label(ndimage.binary_dilation(kept, SQUARE, grow) & crop, SQUARE)
        candidates.append(_nearest(labels if grow else labels * kept, distance, reach))
    initial = _nearest(ndimage.label(np.mean(candidates, axis=0) >= 0.3, SQUARE)[0], distance, 2 * reach)
    retained = [candidate for candidate in candidates if (candidate & initial).any()]
    share = np.mean(retained, axis=0) if retained else np.zeros(values.shape)
    return share >= 0.7, share


def classic_filter(cube, absorption):
    """The column-wise matched filter in float64, eight columns at a time, with no care for bad pixels."""
    result = np.empty(cube.shape[:2])
    for start in range(0, cube.shape[1], 8):
        x = np.ascontiguousarray(cube[:, start : start + 8].swapaxes(0, 1), float)
        mean = x.mean(axis=1, keepdims=True)
        x -= mean
        target = (mean * absorption).swapaxes(1, 2)
        weights = np.linalg.solve(x.swapaxes(1, 2) @ x / len(cube), target)
        result[:, start : start + 8] = (x @ weights / (target.swapaxes(1, 2) @ weights))[..., 0].T
    return result


def sparse_filter(x, absorption, iterations=30):
    """Foote et al. 2020, algorithm 1, for one column."""
    mean = x.mean(axis=0)
    albedo, ppm_m, penalty, target = x @ mean / (mean @ mean), np.zeros(len(x)), 0, 0 * mean
    for _ in range(iterations + 1):
        clean = x - np.outer(albedo * ppm_m, target)
        mean = clean.mean(axis=0)
        target = absorption * mean
        weights = np.linalg.solve(np.cov(clean.T, bias=True), target)
        ppm_m = np.maximum(((x - mean) @ weights - penalty) / (albedo * (target @ weights)), 0)
        penalty = 1 / (albedo * (ppm_m + 1e-9))
    return ppm_m


def releases(count, seed, model=PRESETS["ghgsat"]):
    """Simulated releases under varied conditions."""
    rng = np.random.default_rng(seed)
    conditions = Conditions(rng.uniform(0.5, 8, count), rng.lognormal(-4.96, 0.3, count), rng.uniform(25, 32, count))
    rates = rng.lognormal(np.log(170), 0.8, count)
    return Releases(rates, rng.random(count) < probability(model, rates, conditions), conditions)


def pod_nll(found, theta, weights=1.0, predictor="linear", link="lognormal"):
    """Equation 5 at (mu, sigma, u0)."""
    (u, n, a), (mu, sigma, u0) = vars(found.conditions).values(), theta
    if predictor == "rice":
        wind = u0 * np.sqrt(np.pi / 2) * special.hyp1f1(-0.5, 1, -(u**2) / (2 * u0**2))
    else:
        wind = u + u0 if predictor == "linear" else np.hypot(u, u0)
    margin = (np.log(found.rate_kg_h / 3600 / 0.01604 / (wind * n * a)) - mu) / sigma
    log_cdf = special.log_ndtr if link == "lognormal" else stats.logistic.logcdf
    return -np.sum(weights * log_cdf(np.where(found.detected, margin, -margin)))


def pod_by_scipy(found, start, *model):
    """Minimize `pod_nll` within the plugin's bounds."""
    bounds = [(None, None), (0.01, 50), (1e-3, 50)]
    return optimize.minimize(lambda theta: pod_nll(found, theta, *model), start, method="L-BFGS-B", bounds=bounds)
