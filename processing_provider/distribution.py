from __future__ import annotations

from typing import Any

from .support import parameters as p
from .support import pod_parameters as pod
from .support.base import Algorithm, Run

_SHARES = {"plumes_kg_h": "PLUMES", "below": "SHARE_BELOW", "above": "SHARE_ABOVE", "dispersed": "SHARE_DISPERSED"}


class Distribution(Algorithm):
    """Infers the emission distribution behind a plume catalogue, with and without 1/PoD weighting.

    It gives the shares of emissions from small plumes, large plumes and dispersed sources, with bootstrap
    intervals, and what another instrument would have seen of the same population. Our plume layers and the
    tables of Carbon Mapper and Kairos need no field names. The numeric outputs are weighted if there is a model.
    """

    TITLE, GROUP = "Emission distribution", "pod"
    NUMBERS = {
        "N": "Plumes used",
        "OBSERVED": "Observed plumes (kg/h)",
        "PLUMES": "Inferred plumes (kg/h)",
        "SHARE_BELOW": "Share up to the threshold",
        "SHARE_ABOVE": "Share above it",
        "SHARE_DISPERSED": "Dispersed share",
        "OTHER_SEEN": "Seen by the other instrument (kg/h)",
    }

    def define(self) -> list[Any]:
        return [
            *p.table("Catalogue", "One row a plume."),
            p.field("RATE_FIELD", "Rate field", "In kg/h, or the unit that it states. Empty: found by its name."),
            p.units("RATE_UNITS", "the rate field", "kg/h"),
            p.switch("PER_WIND", "Rates are per m/s of wind", "Multiplies them by the wind.", advanced=True),
            p.number("THRESHOLD", "Threshold (kg/h)", "Between small and large plumes.", 500),
            p.number("DISPERSED", "Dispersed emissions (kg/h)", "The region's total less the observed plumes.", 0),
            p.number("DISPERSED_SD", "Their 1σ error (kg/h)", "Enters the bootstrap.", 0, advanced=True),
            *pod.model(),
            p.number("POD_FLOOR", "Floor on PoD", "No plume counts more than one over this.", 0.1, 0.001, 1),
            pod.wind(),
            pod.noise(),
            pod.resolution(),
            *pod.condition_fields(),
            pod.noise_units(),
            p.field("SOURCE_FIELD", "Source field", "The bootstrap draws whole sources. Empty: found by its name."),
            p.switch("PERSISTENCE", "Weight by persistence", "Count each source once, times how often it emitted."),
            p.field("OVERPASSES_FIELD", "Overpasses field", "How often the source was observed. Empty: its rows."),
            *pod.model("OTHER_", "Other instrument's"),
            pod.noise("OTHER_NOISE", "Other instrument's noise"),
            pod.resolution("OTHER_RESOLUTION", "Other instrument's resolution (m)"),
            pod.bootstrap(),
            p.seed(),
            p.sink("OUTPUT", "Shares", "One row for each instrument and weighting, with intervals.", optional=True),
            p.report(),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ..algorithms.formats.catalogues.plume_catalogue import RATE_COLUMNS, CatalogueColumns, read_catalogue
        from ..algorithms.science.pod.distribution import distribution
        from ..algorithms.workflows.reports.distribution import distribution_report
        from .support.pod import chosen_model, condition_columns, given_conditions
        from .support.tables import load_rows

        rows = load_rows(run, hints=RATE_COLUMNS)
        screen, model, other = rows.screen(), chosen_model(run), chosen_model(run, "OTHER_")
        rate, source, overpasses = rows.chosen(run, "RATE_FIELD", "SOURCE_FIELD", "OVERPASSES_FIELD")
        persistent = run.value("PERSISTENCE") or bool(overpasses)
        columns = CatalogueColumns(
            rate, run.value("PER_WIND"), source, persistent, overpasses, condition_columns(run, rows)
        )
        instrument = (other, given_conditions(run, None, "OTHER_NOISE", "OTHER_RESOLUTION")) if other else None
        catalogue, origin = read_catalogue(rows.table, columns, screen, model, instrument)
        threshold, floor = run.value("THRESHOLD"), run.value("POD_FLOOR")
        dispersed, dispersed_sd, draws, seed = map(run.value, ("DISPERSED", "DISPERSED_SD", "BOOTSTRAP", "SEED"))
        populations = distribution(catalogue, threshold, floor, dispersed, dispersed_sd, draws, seed, run.progress)

        kind = "weighted by persistence" if persistent else "each counted in full (the steady state)"
        remarks = [
            f"{rows.table.name}: {catalogue.rate_kg_h.size} plumes, {kind}, with rates from {origin}.",
            screen.summary,
        ]
        if model and catalogue.pod is not None:
            floored = (catalogue.pod < floor).sum()
            remarks.append(f"PoD model: {model.name}. {floored} plumes have a PoD under the floor of {floor:g}.")
        remarks += [f"The other instrument's model: {other.name}."] if other else []
        run.log(*remarks)
        run.write_texts(
            REPORT=lambda: distribution_report(catalogue.rate_kg_h, populations, threshold, remarks + rows.taken)
        )
        run.write_table(
            "OUTPUT",
            {"instrument": str, "weighted": int}
            | {name + end: float for name in _SHARES for end in ("", "_low", "_high")},
            (
                [one.instrument, int(one.weighted), *(v for n in _SHARES for v in vars(getattr(one, n)).values())]
                for one in populations
            ),
        )
        best = populations[bool(model)]
        return {output: getattr(best, name).value for name, output in _SHARES.items()} | {
            "N": catalogue.rate_kg_h.size,
            "OBSERVED": populations[0].plumes_kg_h.value,
            "OTHER_SEEN": populations[-2].plumes_kg_h.value if other else None,
        }
