"""A year of one site, 73 simulated Sentinel-2 dates of 20 km a side, through `qgis_process` from local files."""

from __future__ import annotations

import tempfile
from pathlib import Path

from common import finish, show

from support import dates, jobs

KINDS = ["overcast" if n % 4 == 1 else "plume" if n % 5 == 2 else "clean" for n in range(73)]
