"""Statistics of a whole scene, for work that sees it a window at a time."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from .noise import thin

__all__ = ["ALONE", "Pool"]


@dataclass(eq=False)
class Pool:
    """While collecting, it keeps each window's samples. Afterwards, every window gets those of them all."""

    collecting: bool = False
    samples: dict[str, list[np.ndarray]] = field(default_factory=dict)

    def sample(self, name: str, own: np.ndarray) -> np.ndarray:
        if self.collecting:
            self.samples.setdefault(name, []).append(own)
        return own if self.collecting or name not in self.samples else self.samples[name][0]

    def settled(self) -> Pool:
        return Pool(False, {name: [thin(np.concatenate(parts))] for name, parts in self.samples.items()})


ALONE = Pool()
