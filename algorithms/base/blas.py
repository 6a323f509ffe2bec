"""Matrix products that are as fast inside QGIS as outside.

On Linux QGIS loads GSL, whose plain cblas functions then answer numpy's calls, many times more slowly. Looked up
through numpy's own library, the same names lead to the BLAS that it was built for. Nothing in the process is changed.
"""

from __future__ import annotations

import ctypes
import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np

__all__ = ["is_displaced", "product", "times_vectors"]

_ROW_MAJOR, _AS_IS, _TRANSPOSED, _UPPER = 101, 111, 112, 121
# With fewer multiplications, a call through ctypes costs more than it saves.
_WORTH_A_CALL = 4000


@dataclass(frozen=True)
class _Routines:
    gemm: Any
    syrk: Any


def _routines_of(library: ctypes.CDLL, letter: str, number: Any) -> _Routines:
    gemm, syrk = library[f"cblas_{letter}gemm"], library[f"cblas_{letter}syrk"]
    # A whole word suits a BLAS with 32-bit integers and one with 64-bit integers alike.
    whole = ctypes.c_ssize_t
    matrix: list[Any] = [ctypes.c_void_p, whole]
    gemm.argtypes = [*[whole] * 6, number, *matrix, *matrix, number, *matrix]
    syrk.argtypes = [*[whole] * 5, number, *matrix, number, *matrix]
    gemm.restype = syrk.restype = None
    return _Routines(gemm, syrk)


@cache
def _displaced() -> dict[np.dtype, _Routines]:
    """numpy's own routines, if GSL's answer in their place."""
    module = sys.modules.get("numpy._core._multiarray_umath") or sys.modules.get("numpy.core._multiarray_umath")
    if sys.platform != "linux" or not getattr(module, "__file__", None):
        return {}
    try:
        libraries = ctypes.CDLL(getattr(module, "__file__", None)), ctypes.CDLL(None)
        own, used = (ctypes.cast(library.cblas_dgemm, ctypes.c_void_p).value for library in libraries)
        if own == used:
            return {}
        kinds = {"float32": ("s", ctypes.c_float), "float64": ("d", ctypes.c_double)}
        return {np.dtype(name): _routines_of(libraries[0], *kind) for name, kind in kinds.items()}
    except (AttributeError, OSError):
        # No other BLAS is loaded, or numpy's has names of its own, as in a wheel.
        return {}


def is_displaced() -> bool:
    return bool(_displaced())


def _laid_out(stack: np.ndarray) -> tuple[np.ndarray, int, int]:
    """The matrix or stack in a form that BLAS can read, whether it is transposed there, and its leading dimension."""
    (rows, columns), (row_step, column_step), size = stack.shape[-2:], stack.strides[-2:], stack.itemsize
    if stack.flags.aligned and max(row_step, column_step) < 2**31:
        if column_step == size and row_step >= columns * size and not row_step % size:
            return stack, _AS_IS, row_step // size
        if row_step == size and column_step >= rows * size and not column_step % size:
            return stack, _TRANSPOSED, column_step // size
    return np.array(stack, order="C"), _AS_IS, columns


def _addresses(stack: np.ndarray, count: int) -> Sequence[int]:
    start = stack.ctypes.data
    step = stack.strides[0] if stack.ndim > 2 and len(stack) > 1 else 0
    return range(start, start + count * step, step) if step else [start] * count


@lru_cache(16)
def _lower_triangle(size: int) -> np.ndarray:
    return np.tri(size, dtype=bool)


def product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """`a @ b`, for matrices or stacks of them. Use it wherever such a product takes noticeable time."""
    kind = np.promote_types(a.dtype, b.dtype)
    routines = _displaced().get(kind)
    usual = 2 <= a.ndim <= 3 and 2 <= b.ndim <= 3 and a.shape[-1] == b.shape[-2] and a.size and b.size
    if not (routines and usual) or a.shape[-2] * a.shape[-1] * b.shape[-1] < _WORTH_A_CALL:
        return a @ b
    stacked = np.broadcast_shapes(a.shape[:-2], b.shape[:-2]) if a.ndim + b.ndim > 4 else ()
    left, left_way, left_step = _laid_out(a.astype(kind, copy=False))
    right, right_way, right_step = _laid_out(b.astype(kind, copy=False))
    (m, k), n, count = left.shape[-2:], right.shape[-1], math.prod(stacked)
    result = np.empty((*stacked, m, n), kind)
    lefts, rights, results = _addresses(left, count), _addresses(right, count), _addresses(result, count)
    if lefts == rights and (m, left_step) == (n, right_step) and left_way != right_way:
        for x, out in zip(lefts, results):
            routines.syrk(_ROW_MAJOR, _UPPER, left_way, n, k, 1, x, left_step, 0, out, n)
        return np.where(_lower_triangle(n), result.swapaxes(-1, -2), result)
    for x, y, out in zip(lefts, rights, results):
        routines.gemm(_ROW_MAJOR, left_way, right_way, m, n, k, 1, x, left_step, y, right_step, 0, out, n)
    return result


def times_vectors(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """Each matrix of (G, M, K) times its own vector of (G, K), as (G, M) in the matrices' precision.

    Several sets of vectors, (J, G, K), give (J, G, M), and each matrix is fetched from memory once for all of them.
    """
    sets = np.ascontiguousarray(np.array(vectors, matrices.dtype, ndmin=3).swapaxes(0, 1))
    if is_displaced() and sets.shape[1] > 1:
        result = product(sets, matrices.swapaxes(1, 2))
    elif is_displaced():
        # For one vector, numpy's own loop beats a call through ctypes for each matrix.
        result = np.einsum("gmk,gk->gm", matrices, sets[:, 0])[:, None]
    else:
        result = (matrices[:, None] @ sets[..., None])[..., 0]
    return result.swapaxes(0, 1) if np.ndim(vectors) == 3 else result[:, 0]
