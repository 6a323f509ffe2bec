"""Radiance with and without a plume, and the real AVIRIS-NG spectra."""

import re

import numpy as np

from plumeworks.algorithms.science.retrieval.absorption import air_mass, gaussian_responses, log_transmittance
from plumeworks.algorithms.science.retrieval.hyperspectral.flight_line import Segment

SUN, VIEW = 30.0, 5.0
EMIT_NM = np.linspace(2122.9, 2485.6, 50)


def absorb(cube, ppm_m, responses, mass=None):
    """Lay a plume into (lines, columns, bands), through the table at each distinct enhancement."""
    levels, index = np.unique(np.round(ppm_m, -1), return_inverse=True)
    seen = np.exp(log_transmittance(responses, mass or air_mass(SUN, VIEW), levels))
    return (cube * seen[index.reshape(ppm_m.shape)]).astype("f4")


def surface(lines, columns, nm=EMIT_NM, seed=0, snr=400):
    """A desert of varying albedo, slope and mineral depth, with a gain for each detector and shot noise."""
    rng = np.random.default_rng(seed)
    x = (nm - 2300) / 200
    shapes = np.array([np.ones_like(x), 0.05 * x, -0.03 * np.exp(-(((nm - 2205) / 25) ** 2)), 0.02 * x**2], "f4")
    weights = rng.standard_normal((lines, columns, 4), "f4")
    weights[..., 0] = 1
    cube = weights @ shapes
    cube *= rng.uniform(0.6, 1.4, (lines, columns, 1)).astype("f4")
    cube *= (np.clip(1.2 - 0.5 * x, 0.2, 3) * (1 + 0.003 * rng.standard_normal((columns, nm.size)))).astype("f4")
    for line in cube:
        line += np.sqrt(np.abs(line)) * rng.standard_normal(line.shape, "f4") / snr
    return cube


def responses(nm=EMIT_NM, fwhm=8.5):
    return gaussian_responses(nm, np.full(nm.size, fwhm))


def with_patch(lines=120, columns=30, nm=EMIT_NM, fwhm=8.5):
    """A cube with 3000 ppm·m in lines 40 to 47 and columns 5 to 9."""
    truth = np.zeros((lines, columns))
    truth[40:48, 5:10] = 3000
    return absorb(surface(lines, columns, nm), truth, responses(nm, fwhm))


def segment(cube, nm=EMIT_NM, fwhm=8.5):
    log_t = log_transmittance(responses(nm, fwhm), air_mass(SUN, VIEW))
    return Segment(cube, np.zeros(cube.shape[:2], bool), nm, np.broadcast_to(log_t, (cube.shape[1], *log_t.shape)))


def aviris(shared, first_nm=0, last_nm=3000):
    """The real 25 × 30 cube and its wavelengths, read without the plugin."""
    path = shared / "aviris" / "ang20160910t185702_2rdn_img"
    nm = np.array(re.findall(r"([\d.]+) Nanometers", path.with_suffix(".hdr").read_text()), float)
    used = (nm >= first_nm) & (nm <= last_nm)
    return np.fromfile(path, "<f4").reshape(425, 25, 30).transpose(1, 2, 0)[..., used], nm[used]
