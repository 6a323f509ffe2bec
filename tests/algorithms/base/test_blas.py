"""With GSL loaded first, as inside QGIS, products go to numpy's own BLAS and give numpy's results."""

import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
import ctypes, ctypes.util, itertools, sys
ctypes.CDLL(ctypes.util.find_library("gslcblas"), ctypes.RTLD_GLOBAL)
import numpy as np
from plumeworks.algorithms.base.blas import is_displaced, product, times_vectors
assert is_displaced()
rng = np.random.default_rng(0)

def layouts(*shape, kind):
    plain = rng.standard_normal(shape).astype(kind)
    wide = rng.standard_normal([2 * side for side in shape]).astype(kind)
    yield from (plain, np.asfortranarray(plain), plain.swapaxes(-1, -2).copy().swapaxes(-1, -2))
    yield from (wide[tuple(map(slice, shape))], wide[(slice(None, None, -2),) * len(shape)])
    yield np.broadcast_to(plain[:1], shape)

def same(found, expected, kind):
    assert (found.shape, found.dtype) == (expected.shape, kind)
    assert np.allclose(found, expected, rtol=0, atol=1e-3 if kind == "f4" else 1e-11)

for left, right in [((3, 70, 40), (3, 40, 5)), ((70, 40), (3, 40, 5)), ((1, 70, 90), (90, 1)), ((1, 900), (900, 7))]:
    for one, other in [("f4", "f4"), ("f8", "f8"), ("f4", "f8")]:
        for a, b in itertools.product(layouts(*left, kind=one), layouts(*right, kind=other)):
            same(product(a, b), np.einsum("...ik,...kj->...ij", a, b, dtype=float), other)
for kind in ("f4", "f8"):
    for a in layouts(3, 700, 50, kind=kind):
        turned = a.swapaxes(1, 2)
        same(product(turned, a), np.einsum("gnb,gnc->gbc", a, a, dtype=float), kind)
        same(product(a[0, :60], a[0, :60].T), np.einsum("nb,mb->nm", a[0, :60], a[0, :60], dtype=float), kind)
        for matrices in (a, turned, a[:, :9]):
            vectors = rng.standard_normal(matrices.shape[::2])
            same(times_vectors(matrices, vectors), np.einsum("gmk,gk->gm", matrices, vectors), kind)
            sets = np.array([vectors, -2 * vectors])
            same(times_vectors(matrices, sets), np.einsum("gmk,jgk->jgm", matrices, sets), kind)
try:
    product(np.ones((2, 70, 40)), np.ones((3, 40, 5)))
except ValueError:
    print("checked")
"""


@pytest.mark.skipif(not Path("/etc/debian_version").exists() or "conda" in sys.version, reason="Debian's numpy")
def test_products_equal_numpys_in_every_layout():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert done.stdout == "checked\n", done.stderr


def test_numpy_alone_is_left_alone():
    script = "from plumeworks.algorithms.base.blas import is_displaced; print(is_displaced())"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\n"
