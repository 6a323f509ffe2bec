"""One row of a plume layer."""

from __future__ import annotations

import dataclasses
import io
import json
import math
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Callable

from .account import assumptions, join_topics, split_topics
from .errors import InputError
from .options import field_kinds
from .remarks import read_remarks, remark_fields
from .rounding import with_error

if TYPE_CHECKING:
    from .outline import Outline
    from .scene import SceneSource

__all__ = ["FIELDS", "FORMAT_VERSION", "ORIGIN_FIELDS", "RATE_FIELDS", "WIND_FIELDS", "Plume"]

FORMAT_VERSION = 1


def _field(help: str, default: Any = None) -> Any:
    return dataclasses.field(default=default, metadata={"help": help})


@dataclass(frozen=True)
class Plume:
    """The names differ in their first ten letters, so that a shapefile can be read back."""

    plume_id: str = _field("Taken from the origin, else its number.", "1")
    method: str | None = _field("The recipe.")
    status: str = _field("ok, flagged, no_plume or failed; or rejected, by an analyst.", "ok")
    flags: str = _field("Quality flags, separated by commas.", "")
    message: str | None = _field("Why a row failed or has no rate, or what was assumed.")
    origin_lon: float | None = _field("WGS 84.")
    origin_lat: float | None = _field("WGS 84.")
    pixels: int | None = _field("Pixels with data in the mask.")
    area_m2: float | None = _field("Their ground area.")
    length_m: float | None = _field("The method's plume length L.")
    ime_kg: float | None = _field("Integrated mass enhancement, less the background if corrected.")
    wind_m_s: float | None = _field("10 m wind speed.")
    rate_kg_h: float | None = _field("Emission rate. Empty, never 0, where there is none.")
    rate_sd_kg_h: float | None = _field("Its 1σ error.")
    sd_wind_kg_h: float | None = _field("Part of the error from the wind and its calibration.")
    sd_retrieval_kg_h: float | None = _field("Part from noise, clutter and the background.")
    sd_mask_kg_h: float | None = _field("Part from the choice of mask.")
    sd_length_kg_h: float | None = _field("Part from the pixel size's effect on L.")
    flux_kg_h: float | None = _field("Cross-sectional flux, an independent check.")
    flux_sd_kg_h: float | None = _field("Its 1σ error.")
    cm_kg_h: float | None = _field("With COMPARE: the rate by Carbon Mapper's method.")
    ghgsat_kg_h: float | None = _field("With COMPARE: by GHGSat's.")
    wv3_kg_h: float | None = _field("With COMPARE: by WorldView-3's.")
    spread_kg_h: float | None = _field("With COMPARE: the standard deviation of those three.")
    q90_kg_h: float | None = _field("Without a plume: the rate that is detected nine times in ten here.")
    pod_model: str | None = _field("plumeworks for our own limit, else the model behind q90_kg_h.")
    wind_sd_m_s: float | None = _field("1σ error of the wind speed.")
    wind_from_deg: float | None = _field("Wind direction, clockwise from true north.")
    wind_source: str | None = _field("Where the wind came from.")
    ueff_m_s: float | None = _field("Effective wind speed.")
    axis_deg: float | None = _field("Bearing from the origin to the plume's centre of mass.")
    background_ppm_m: float | None = _field("Mean of the background ring. Empty: not corrected.")
    bg_sd_ppm_m: float | None = _field("1σ error of that mean.")
    bg_pixels: int | None = _field("Pixels in the ring.")
    noise_ppm_m: float | None = _field("Scatter of the background near the origin.")
    snr: float | None = _field("The mask's mass over the scatter of that sum elsewhere in the scene.")
    pixel_m: float | None = _field("Square root of a pixel's ground area.")
    kg_m2_per_ppm_m: float | None = _field("The unit factor behind ime_kg.")
    elevation_m: float | None = _field("Ground elevation, where known.")
    mask_method: str | None = _field("The mask's recipe. provider for a file's own cut; empty for a drawn polygon.")
    mask_spread: float | None = _field("Relative 1σ spread between the recipe's candidate masks.")
    edited: int = _field("1 if the mask was changed by hand.", 0)
    scene: str | None = _field("The raster's path: absolute, or from the layer's folder.")
    sensor: str | None = _field("The instrument, where known.")
    gas: str | None = _field("ch4 or co2.")
    acquired: str | None = _field("When the scene was taken, in UTC.")
    source_id: str | None = _field("The site, for following it over time.")
    review: str | None = _field("accepted, not_quantified or rejected.")
    note: str | None = _field("The analyst's note.")
    settings: str = _field("JSON: the parameters that repeat this result.", "{}")
    format_version: int = _field("Version of this layout.", FORMAT_VERSION)
    outline: Outline | None = dataclasses.field(default=None, repr=False)
    # Later fields follow the outline, so that positional arguments keep their meaning.
    message_parts: str | None = _field("JSON: the message's sentences by topic, so that a later step can revise them.")
    start_lon: float | None = _field("With the flag other_source: where that gas seems to begin, in WGS 84.")
    start_lat: float | None = _field("Its latitude.")
    sd_method_kg_h: float | None = _field("Part of the error from turbulence and the method's bias.")
    sd_published_kg_h: float | None = _field("The 1σ error by the paper's own budget. Empty for massbalance.")
    rate_low_kg_h: float | None = _field("The lower end of the rate's 95 % interval, which is above zero.")
    rate_high_kg_h: float | None = _field("Its upper end.")
    balance_kg_h: float | None = _field("With COMPARE: the rate by our mass balance.")
    bal_sd_kg_h: float | None = _field("Its 1σ error.")
    wind_spread_m_s: float | None = _field("Scatter of the wind over three hours: Carbon Mapper's wind error.")
    inputs: str | None = _field("In words: which band, columns, units, offsets and side layers were taken.")
    source_name: str | None = _field("What people call the source.")
    ipcc_sector: str | None = _field("Its sector, such as Oil & Gas (1B2).")
    nearest_asset: str | None = _field("The nearest feature of the asset layer that was chosen in the dock.")
    asset_dist_m: float | None = _field("Its distance from the origin.")
    observation_id: str | None = _field("From the dock: the lasting id of this source in this scene.")
    scene_key: str | None = _field("From the dock: what tells the scene from others, wherever its file is.")
    reviewed_by: str | None = _field("Who gave the verdict.")
    reviewed_at: str | None = _field("When, in UTC.")
    reference_dates: str | None = _field("From a batch with REFERENCES: the dates that the scene was compared to.")

    @property
    def origin(self) -> tuple[float, float] | None:
        if self.origin_lon is None or self.origin_lat is None:
            return None
        return self.origin_lon, self.origin_lat

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """A GeoJSON feature in WGS 84, as the plume layer has it."""
        from .marker import marker_of

        shape = self.outline.in_lonlat() if self.outline else marker_of(self)
        return {"type": "Feature", "geometry": shape and shape.__geo_interface__, "properties": self.as_row()}

    def plot(self, ax: Any = None) -> Any:
        """Draw the mask, the origin and the wind; over the scene, for a plume that `analyze` returned.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, those of a new pyplot figure.

        Returns
        -------
        matplotlib.axes.Axes
            In metres east and north of the origin.
        """
        from .plume_map import draw_map

        if self.origin is None:
            raise InputError(f"Plume {self.plume_id} has no origin, so there is no place to draw.")
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots()[1]
        with getattr(self, "_open_scene", nullcontext)() as source:
            draw_map(ax, self, source)
        outcome = self.status if self.rate_kg_h is None else f"{with_error(self.rate_kg_h, self.rate_sd_kg_h)} kg/h"
        ax.set_title(", ".join([outcome, *self.flag_names]).replace("_", " "))
        return ax

    def _repr_png_(self) -> bytes | None:
        """What a notebook shows. Without matplotlib it shows the fields."""
        try:
            from matplotlib.figure import Figure
        except ImportError:
            return None
        figure, image = Figure((5.2, 4.4), constrained_layout=True), io.BytesIO()
        self.plot(figure.subplots())
        figure.savefig(image, format="png")
        return image.getvalue()

    def drawn_over(self, open_scene: Callable[[], AbstractContextManager[SceneSource]]) -> Plume:
        """A copy whose `plot` shows that scene. This is no field, so it is neither stored nor compared."""
        object.__setattr__(copy := self.changed(), "_open_scene", open_scene)
        return copy

    @property
    def flag_names(self) -> list[str]:
        return [name for name in self.flags.split(",") if name]

    @property
    def unseen(self) -> bool:
        """Whether the row says nothing of its site: it failed, or the scene could not have shown a plume there."""
        return self.status == "failed" or (self.status == "no_plume" and bool(set(self.flag_names) - {"assumed"}))

    @property
    def is_detection(self) -> bool:
        return self.status in ("ok", "flagged") and self.review != "rejected"

    @property
    def taken(self) -> dict[str, str]:
        """The field `inputs`, by topic."""
        return split_topics(self.inputs)

    @property
    def assumptions(self) -> list[str]:
        return assumptions(self.taken.values())

    @property
    def remarks(self) -> dict[str, str]:
        """The sentences of the message, by topic."""
        return read_remarks(self.message, self.message_parts)

    @property
    def recorded(self) -> dict[str, Any]:
        """The settings field, or nothing where a file format has cut it short."""
        try:
            recorded = json.loads(self.settings)
        except ValueError:
            return {}
        return recorded if isinstance(recorded, dict) else {}

    def changed(self, **values: Any) -> Plume:
        """As `dataclasses.replace`, which is slow over so many fields."""
        if unknown := values.keys() - self.__dataclass_fields__.keys():
            raise TypeError(f"A plume has no field {', '.join(unknown)}.")
        copy = object.__new__(type(self))
        vars(copy).update(vars(self), **values)
        return copy

    def recording(self, values: Mapping[str, Any]) -> Plume:
        """Add to the settings field; None removes an entry."""
        merged = {name: value for name, value in (self.recorded | dict(values)).items() if value is not None}
        return self.changed(settings=json.dumps(merged, sort_keys=True, default=float))

    def without(self, names: Iterable[str]) -> Plume:
        return self.changed(**dict.fromkeys(names))

    def remarking(self, **remarks: str | None) -> Plume:
        """Set the remark on each topic; None withdraws it."""
        return self.changed(**remark_fields({**self.remarks, **remarks}))

    def taking(self, **accounts: str | None) -> Plume:
        """Set what was taken for each topic; None withdraws it."""
        return self.changed(inputs=join_topics({**self.taken, **accounts}))

    def failed(self, reason: str) -> Plume:
        return self.without(RATE_FIELDS).changed(status="failed", **remark_fields({"failure": reason}))

    def revived(self) -> Plume:
        """The row without its verdict on an earlier try."""
        return self.changed(status="ok", **remark_fields({}))

    def as_origin(self) -> Plume:
        """The row without any result."""
        return Plume(**{name: getattr(self, name) for name in ORIGIN_FIELDS}).taking(raster=None, row=None)

    def as_row(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in FIELDS}

    @classmethod
    def from_row(cls, row: Mapping[str, Any], outline: Outline | None = None) -> Plume:
        values: dict[str, Any] = {}
        for name, kind in FIELDS.items():
            value = row.get(name)
            if value is None or value == "" or (isinstance(value, float) and math.isnan(value)):
                continue
            try:
                # GeoJSON drivers hand back JSON text as a mapping.
                values[name] = json.dumps(value, sort_keys=True) if isinstance(value, dict) else kind(value)
            except (TypeError, ValueError):
                raise InputError(f"The field {name} holds '{value}', which is not a number.") from None
        if values.get("format_version", 0) > FORMAT_VERSION:
            raise InputError("This plume layer comes from a newer Plumeworks. Update the plugin to open it.")
        return cls(**values, outline=outline)


FIELDS = field_kinds(Plume)

# Every field that holds or follows from a rate.
RATE_FIELDS = tuple(name for name in FIELDS if name.endswith("_kg_h"))

WIND_FIELDS = ("wind_m_s", "wind_sd_m_s", "wind_from_deg", "wind_source", "wind_spread_m_s")

# What a row keeps when it is masked again, and what a user's own layer may supply.
ORIGIN_FIELDS = (
    *("plume_id", "source_id", "origin_lon", "origin_lat", *WIND_FIELDS),
    *("elevation_m", "acquired", "note", "gas", "inputs", "source_name", "ipcc_sector"),
)
