"""Where the wind is to come from."""

from __future__ import annotations

from dataclasses import dataclass

from ...base.errors import InputError
from ...base.options import check_options, option
from ...base.times import parse_time, parse_zone
from ...base.unit_grammar import given_unit

__all__ = ["OPEN_METEO_TERMS", "SERVICES", "SERVICE_LABELS", "WindSource"]

# Choice: (endpoint, Open-Meteo's name for the model).
SERVICES = {
    "open_meteo_era5": ("https://archive-api.open-meteo.com/v1/archive", "era5"),
    "open_meteo_ifs": ("https://archive-api.open-meteo.com/v1/archive", "ecmwf_ifs"),
    "open_meteo_hrrr": ("https://historical-forecast-api.open-meteo.com/v1/forecast", "ncep_hrrr_conus"),
}
SERVICE_LABELS = {"open_meteo_era5": "ERA5", "open_meteo_ifs": "ECMWF's IFS", "open_meteo_hrrr": "HRRR (United States)"}
OPEN_METEO_TERMS = (
    "Weather data by Open-Meteo.com, under CC BY 4.0. Its free service is for non-commercial use only, up to "
    "10,000 calls a day. Each origin's place and date are sent to it."
)


@dataclass(frozen=True)
class WindSource:
    wind_file: str | None = option(
        None,
        "Wind file",
        "ERA5, GEOS-FP, HRRR or IFS as netCDF or GRIB, or an anemometer table. For one file an hour, give "
        "their folder or a pattern such as hrrr*.grib2.",
        kind=str,
        advanced=False,
    )
    wind_service: str = option(
        "none", "Wind from Open-Meteo", f"Goes online. {OPEN_METEO_TERMS}", choices={"none": "No"} | SERVICE_LABELS
    )
    time: str | None = option(
        None, "Acquisition time", "For the wind, if the scene has none: 2024-01-30T05:17:28Z.", kind=str
    )
    time_zone: str | None = option(
        None,
        "Anemometer's time zone",
        "Such as -07:00 or America/Phoenix. Empty: as its heading says, else UTC.",
        kind=str,
    )
    anemometer_field: str | None = option(None, "Anemometer's speed field", "Empty: found by its name.", kind=str)
    wind_units: str | None = option(
        None, "Unit of the wind's field or file", "Such as mph or km/h. Empty: as it says, else m/s.", kind=str
    )
    wind_height: float = option(
        10.0,
        "Anemometer's height (m)",
        "Scaled to 10 m by a log profile over grass. A height in the log replaces 10.",
        low=0.5,
        high=200,
    )
    wind_url: str | None = option(
        None, "Open-Meteo address", "For a paid or self-hosted service, with any apikey.", kind=str
    )

    def __post_init__(self) -> None:
        check_options(self)
        parse_zone(self.time_zone)
        if self.wind_units:
            given_unit(self.wind_units, "speed")
        if self.wind_file and self.wind_service != "none":
            raise InputError("Give either WIND_FILE or WIND_SERVICE, not both.")
        if self.time and not (":" in self.time and parse_time(self.time)):
            raise InputError(f"TIME '{self.time}' is not a date and time. Write it like 2024-01-30T05:17:28Z.")

    @property
    def chosen(self) -> bool:
        return bool(self.wind_file) or self.wind_service != "none"
