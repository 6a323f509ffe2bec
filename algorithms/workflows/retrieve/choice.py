"""Choose the reference dates of a scene at some sites."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...base.account import Account
from ...base.errors import InputError
from ...base.grid import Grid
from ...base.sensors import SWIR_BANDS
from ...formats.radiance.acquisition import Acquisition
from ...formats.radiance.bands import BandProduct
from ...formats.radiance.products import open_multispectral
from ...science.retrieval.multispectral.references import gas_scores, hidden, is_clear, unlikeness
from ...science.retrieval.multispectral.screening import View
from .dates import band_on, view_on

__all__ = ["Choice", "choose_references"]

_ROUND = 12
_SPARE = 2  # to stand in for those with gas, and to find that gas against
_NEAR_M, _SOURCE_M = 750, 300
_GAS_SIGMAS = 5
# A date this many times as unlike as the best would spoil it.
_WORSE, _LEAST_UNLIKE = 3, 0.005
_SAME_GROUND, _OTHER_GROUND = 0.8, 0.3  # correlations


@dataclass(frozen=True)
class Choice:
    chosen: list[int] = field(default_factory=list)  # among the candidates, the best first
    account: Account = field(default_factory=Account)
    covered: bool = False  # the scene does not show the ground that the other dates agree on


@dataclass(eq=False)
class _Candidate:
    number: int
    product: BandProduct
    grid: Grid
    files: ExitStack
    unlike: float = 0.0
    correlation: float = 0.0

    @cached_property
    def view(self) -> View:
        return view_on(self.grid, self.product, self.files)

    @cached_property
    def hidden(self) -> np.ndarray:
        return hidden(self.view)


def _within(grid: Grid, places: Sequence[tuple[float, float]], metres: float) -> np.ndarray:
    rows, cols = np.ogrid[: grid.height, : grid.width]
    reach = max(metres / grid.pixel_m, 2)
    discs = (np.hypot(cols + 0.5 - col, rows + 0.5 - row) <= reach for col, row in (grid.pixel(*p) for p in places))
    return np.any(list(discs), axis=0)


def _ranked(
    candidates: Sequence[Callable[[], str]], scene: _Candidate, ground: np.ndarray, account: Account
) -> Iterator[_Candidate]:
    """A round of the nearest dates at a time, the most alike first, since each costs a read."""
    for start in range(0, len(candidates), _ROUND):
        found = []
        for number, path in enumerate(candidates[start : start + _ROUND], start):
            try:
                product = open_multispectral(path(), Acquisition(), scene.files)
                first = band_on(scene.grid, product, SWIR_BANDS[product.sensor].names[0], scene.files).read(
                    scene.grid.box
                )
            except InputError:
                account.say("a date that cannot be read was passed over")
                continue
            found.append(_Candidate(number, product, scene.grid, scene.files, *unlikeness(ground, first)))
        yield from sorted((one for one in found if np.isfinite(one.unlike)), key=lambda one: one.unlike)


def _clear(ranked: Iterator[_Candidate], scene: _Candidate, near: np.ndarray, count: int) -> list[_Candidate]:
    wanted = np.isfinite(scene.view.swir[-1])
    clear: list[_Candidate] = []
    cloudy: list[_Candidate] = []
    for one in ranked:
        if not np.array_equal(one.view.swir, scene.view.swir, equal_nan=True):
            (clear if is_clear(one.hidden, wanted, near) else cloudy).append(one)
        if len(clear) == count:
            break
    # Salt looks like cloud on every date, but keeps its pattern.
    for one in [one for one in cloudy if one.correlation > _SAME_GROUND][:count] if not clear else ():
        one.hidden = hidden(one.view, [scene.view])
        clear += [one] * is_clear(one.hidden, wanted, near)
    return sorted(clear, key=lambda one: one.unlike)


def _is_covered(clear: Sequence[_Candidate]) -> bool:
    """Without visible bands, cloud shows only in that the other dates share a pattern which the scene lacks."""
    if len(clear) < 2 or max(one.correlation for one in clear) > _OTHER_GROUND:
        return False
    pairs = ((one, other) for n, one in enumerate(clear) for other in clear[:n])
    return any(unlikeness(one.view.swir[0], other.view.swir[0])[1] > _SAME_GROUND for one, other in pairs)


def _without_gas(clear: list[_Candidate], scene: _Candidate, near: np.ndarray, account: Account) -> list[_Candidate]:
    stacks = [scene.view.swir, *(np.where(one.hidden, np.float32("nan"), one.view.swir) for one in clear)]
    scores = dict(zip(clear, gas_scores(stacks, near)[1:]))
    if clean := [one for one in clear if scores[one] < _GAS_SIGMAS]:
        account.say(*(f"{one.product.name} passed over for gas at the site" for one in clear if one not in clean))
        return clean
    account.assume("that the references hold no plume, though each seems to, so a rate may be low or missed")
    return sorted(clear, key=scores.__getitem__)


def choose_references(
    scene: str, candidates: Sequence[Callable[[], str]], places: Sequence[tuple[float, float]], count: int
) -> Choice:
    """Up to `count` dates that are clear, alike outside the methane band, and free of gas at the sites.

    The scene and the candidates are windows. A candidate gives its path when asked; the nearest in time come first.
    """
    with ExitStack() as files:
        product, account = open_multispectral(scene, Acquisition(), files), Account()
        own = _Candidate(-1, product, product.grid, files)
        ground = own.view.swir[0] if own.hidden.mean() > 0.8 else np.where(own.hidden, np.nan, own.view.swir[0])
        ranked = _ranked(candidates, own, ground, account)
        clear = _clear(ranked, own, _within(own.grid, places, _NEAR_M), count + _SPARE)
        if not clear:
            account.say("no other date is clear here, so this one stands alone")
            return Choice([], account)
        if _is_covered(clear):
            return Choice([], account, covered=True)
        alike = [one for one in clear if one.unlike <= _WORSE * max(clear[0].unlike, _LEAST_UNLIKE)]
        chosen = _without_gas(alike, own, _within(own.grid, places, _SOURCE_M), account)
        return Choice([one.number for one in chosen[:count]], account)
