"""What to tell the user about a failure, above all when a Python package is missing."""

from __future__ import annotations

import sys

from .errors import PlumeworksError

__all__ = ["explain", "missing_package_advice"]

# Import name: (name on PyPI, name in Debian, name in OSGeo4W), or None where it has none.
_PACKAGES = {
    "affine": ("rasterio", "python3-rasterio", "python3-rasterio"),
    "dask": ("dask[distributed]", "python3-distributed", None),
    "defusedxml": ("defusedxml", "python3-defusedxml", None),
    "distributed": ("dask[distributed]", "python3-distributed", None),
    "h5py": ("h5py", "python3-h5py", "python3-h5py"),
    "matplotlib": ("matplotlib", "python3-matplotlib", "python3-matplotlib"),
    "numpy": ("numpy", "python3-numpy", "python3-numpy"),
    "openpyxl": ("openpyxl", "python3-openpyxl", None),
    "pyproj": ("pyproj", "python3-pyproj", "python3-pyproj"),
    "pystac_client": ("pystac-client", None, None),
    "rasterio": ("rasterio", "python3-rasterio", "python3-rasterio"),
    "scipy": ("scipy", "python3-scipy", "python3-scipy"),
    "skimage": ("scikit-image", "python3-skimage", None),
    "threadpoolctl": ("threadpoolctl", "python3-threadpoolctl", None),
}


def explain(error: BaseException) -> str:
    """Any failure, in words for the user."""
    if isinstance(error, ImportError):
        return missing_package_advice(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory. Use a smaller extent or radius."
    if isinstance(error, PlumeworksError):
        return str(error)
    return f"Unexpected {type(error).__name__}: {error}. An input may have a form that Plumeworks does not know."


def missing_package_advice(error: ImportError, platform: str = sys.platform) -> str:
    """Name the package behind a failed import, and how to install it on `platform`."""
    module = (error.name or "").partition(".")[0]
    if module not in _PACKAGES:
        return f"A Python package could not be loaded ({error}). Reinstall it in QGIS's Python."
    pypi, debian, osgeo4w = _PACKAGES[module]
    pip = f'-m pip install --user "{pypi}"'
    if platform == "win32":
        step = (
            f"run the OSGeo4W Setup, choose Advanced Install and select {osgeo4w}"
            if osgeo4w
            else f"open the OSGeo4W Shell and run: python {pip}"
        )
    elif platform == "darwin":
        step = f"in a terminal, run the python inside QGIS.app/Contents/MacOS with: {pip}"
    elif debian is None:
        step = f"in a terminal, run: python3 {pip} (Debian asks for --break-system-packages too)"
    else:
        step = f"on Debian or Ubuntu run: sudo apt-get install {debian} (elsewhere: python3 {pip})"
    return (
        f"This needs the Python package {pypi}, which could not be loaded. To install it, {step}. "
        "Then restart QGIS. The qpip plugin can also install packages into your QGIS profile."
    )
