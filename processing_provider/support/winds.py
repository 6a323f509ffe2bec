"""The wind parameters, applied to plumes."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from urllib.parse import quote

from qgis.core import QgsApplication, QgsNetworkAccessManager
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkProxy, QNetworkProxyQuery

from ...algorithms.base.errors import InputError
from ...algorithms.base.options import overridden
from ...algorithms.base.plume import WIND_FIELDS, Plume
from ...algorithms.base.wind import Wind
from ...algorithms.formats.tables.plume_table import numbers_or_none
from ...algorithms.formats.weather.wind_source import OPEN_METEO_TERMS, SERVICES, Network, WindSource
from ...algorithms.workflows.plumes.analysis import each
from ...algorithms.workflows.wind.row_wind import with_wind, without_stale_wind
from ...algorithms.workflows.wind.sampler import WindSampler
from .run import Run
from .tables import Rows

_FIELDS = {"WIND_FIELD": "wind_speed", "WIND_SD_FIELD": "wind_sd", "WIND_FROM_FIELD": "wind_from"}


def qgis_network(source: WindSource) -> Network:
    """The proxy that QGIS would use for the service, and a cache in the user's profile."""
    if source.wind_service == "none":
        return Network()
    query = QNetworkProxyQuery(QUrl(source.wind_url or SERVICES[source.wind_service][0]))
    proxy = QgsNetworkAccessManager.instance().proxyFactory().queryProxy(query)[0]
    kinds, address = QNetworkProxy.ProxyType, None
    if proxy.type() == kinds.NoProxy:
        address = ""
    elif proxy.type() in (kinds.HttpProxy, kinds.HttpCachingProxy):
        login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@" if proxy.user() else ""
        address = f"http://{login}{proxy.hostName()}:{proxy.port()}"
    elif proxy.type() != kinds.DefaultProxy:
        raise InputError("QGIS's proxy is not an HTTP proxy, which Open-Meteo needs here. Use a wind file.")
    return Network(address, str(Path(QgsApplication.qgisSettingsDirPath()) / "plumeworks" / "cache"))


def wind_source(run: Run) -> WindSource:
    source = run.build(WindSource)
    if source.chosen and (run.given("WIND_SPEED") or run.given("WIND_FIELD")):
        raise InputError("The wind is given twice. Use WIND_SPEED or WIND_FIELD, or a wind file or service.")
    if source.wind_service != "none":
        run.log(OPEN_METEO_TERMS)
    return source


def sample(run: Run, source: WindSource, plumes: Sequence[Plume], time: datetime | None) -> list[Plume]:
    with WindSampler(source, qgis_network(source), run.progress) as sampler:
        return each(plumes, lambda plume: sampler.sampled(plume, time), run.progress)


def apply_wind(run: Run, plumes: Sequence[Plume], rows: Rows | None, time: datetime | None) -> list[Plume]:
    """The wind comes from a file or service, else the fields, else the numbers, else the rows themselves."""
    source, wind = wind_source(run), run.build(Wind)
    plumes = [without_stale_wind(plume, time) for plume in plumes]
    if source.chosen:
        plumes = sample(run, source, [plume.without(WIND_FIELDS) for plume in plumes], time)
    columns = {}
    for parameter, name in _FIELDS.items():
        if run.given(parameter):
            if rows is None:
                raise InputError(f"{parameter} needs a layer of origins. With one ORIGIN, give numbers.")
            columns[name] = numbers_or_none(rows.table, str(rows.column(run.value(parameter))))

    def blown(row: int, plume: Plume) -> Plume:
        try:
            return with_wind(plume, overridden(wind, {name: values[row] for name, values in columns.items()}))
        except InputError as error:
            return plume.without(["wind_m_s"]).failed(str(error))

    plumes = [blown(row, plume) for row, plume in enumerate(plumes)]
    if all(plume.wind_m_s is None for plume in plumes):
        reason = next((plume.message for plume in plumes if plume.status == "failed"), None)
        raise InputError(reason or "There is no wind speed. Give WIND_SPEED, WIND_FIELD or WIND_FILE.")
    return plumes
