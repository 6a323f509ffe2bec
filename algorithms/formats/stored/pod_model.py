"""The PoD model file."""

from __future__ import annotations

import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ...science.pod.models import LINKS, PREDICTORS, PRESETS, VARIABLES, Conditions, PodModel
from ..containers.documents import read_stored

__all__ = ["FORMAT_VERSION", "choose_pod_model", "pod_document", "read_pod_model"]

FORMAT_VERSION = 2


def pod_document(model: PodModel, **about: Any) -> dict[str, Any]:
    """The file's content. `about` tells people how the model was made; nothing reads it back."""
    fields = asdict(model)
    if model.bracket:
        fields["mu"] = fields["sigma"] = None
    for name in ("bootstrap", "region"):
        fields[name] = [[round(value, 5) for value in curve] for curve in fields.pop(name)]
    return {"format": "plumeworks.pod_model", "format_version": FORMAT_VERSION, "about": about, **fields}


def _model_of(document: dict[str, Any]) -> PodModel:
    bracket = document.get("bracket")
    model = PodModel(
        name=str(document["name"]),
        predictor=document["predictor"],
        link=document["link"],
        mu=math.nan if bracket else float(document["mu"]),
        sigma=math.nan if bracket else float(document["sigma"]),
        u0_m_s=float(document["u0_m_s"]),
        variables=tuple(document["variables"]),
        reference=Conditions(**{k: None if v is None else float(v) for k, v in document["reference"].items()}),
        noise_measure=document["noise_measure"],
        bracket=(float(bracket[0]), float(bracket[1])) if bracket else None,
        bootstrap=tuple((float(mu), float(s), float(u0)) for mu, s, u0 in document.get("bootstrap", ())),
        region=tuple((float(mu), float(s), float(u0)) for mu, s, u0 in document.get("region", ())),
        explains=bool(document.get("explains", True)),
        ranges=tuple((str(name), float(low), float(high)) for name, low, high in document.get("ranges", ())),
    )
    curve = bracket or (math.isfinite(model.mu + model.sigma) and model.sigma > 0)
    known = model.predictor in PREDICTORS and model.link in LINKS and set(model.variables) <= set(VARIABLES)
    if not (curve and known and 0 <= model.u0_m_s < math.inf):
        raise ValueError("a value is out of range")
    return model


def read_pod_model(path: str | Path) -> PodModel:
    document = read_stored(path, "pod_model", FORMAT_VERSION)
    try:
        return _model_of(document)
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"The PoD model {Path(path).name} is damaged ({error}). Fit it again.") from error


def choose_pod_model(path: str | None, preset: str | None) -> PodModel | None:
    """The file's model if there is a file, else the preset's, else None."""
    model = read_pod_model(path) if path else PRESETS.get(preset or "")
    if model and not model.explains:
        raise InputError(
            f"The PoD model {Path(path or '').name} explains nothing of its releases. Add more, and fit again."
        )
    return model
