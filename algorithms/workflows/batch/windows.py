"""A scene around a group of sites, cut once and kept, since every date serves as the reference of several."""

from __future__ import annotations

import os
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from ...base.errors import OutputError
from ...base.files_read import tracking
from ...base.shown import Shown
from ...formats.radiance.acquisition import Acquisition
from ...formats.radiance.products import open_multispectral
from ...formats.radiance.sensors.window import Cutout

__all__ = ["Window"]


@dataclass(frozen=True)
class Window:
    source: str
    path: str  # its name changes with the source's files; the source itself if that is a window already
    box: tuple[int, int, int, int]  # first and last-plus-one row, and column
    acquired: str | None  # a time, or only a date

    def cut(self, given: Acquisition, shown: Shown) -> str:
        if not os.path.exists(self.path):
            Path(self.path).parent.mkdir(parents=True, exist_ok=True)
            try:
                # The job's key already holds the source's stamps, through the name.
                with tracking(), ExitStack() as files:
                    product = open_multispectral(self.source, given, files, shown)
                    Cutout.of(product, (slice(*self.box[:2]), slice(*self.box[2:]))).write(self.path)
            except OutputError:
                # Another worker was faster, and has it open.
                if not os.path.exists(self.path):
                    raise
        return self.path
