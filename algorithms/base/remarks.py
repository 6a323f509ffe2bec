"""A row's remarks by topic, so that a step can replace or withdraw its own."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from typing import Any

__all__ = ["read_remarks", "remark_fields"]


# Rows of release 1.0.0 have the message alone. These are its sentences that a later step may withdraw.
_UNTAGGED = {
    "simulated": r"The scene is simulated\.",
    "reading": r"(UNITS=\w+ overrides[^.]+\. )?The raster is a total column;[^.]+\.|UNITS=\w+ overrides[^.]+\.",
    "ring": r"The background could not be corrected\.",
    "withheld": r"The rate is withheld because of its flags\.",
    "no_mass": r"The outline holds no gas above the background\.",
    "elevation": r"Sea level is assumed;[^.]+\.",
    "limit": r"No PoD model fits this sensor;[^.]+\.",
}


def _migrated(message: str) -> dict[str, str]:
    remarks = {}
    for topic, sentence in _UNTAGGED.items():
        if match := re.search(sentence, message):
            remarks[topic], message = match[0], message[: match.start()] + message[match.end() + 1 :]
    return ({"earlier": message.strip()} if message.strip() else {}) | remarks


def read_remarks(message: str | None, parts: str | None) -> dict[str, str]:
    """From a row's two fields, in the message's order. Where they disagree, as after an edit, the message holds."""
    if not message:
        return {}
    try:
        remarks = dict(sorted(json.loads(parts or "").items(), key=lambda remark: message.index(remark[1])))
    except (ValueError, TypeError, AttributeError):
        return _migrated(message)
    return remarks if " ".join(remarks.values()) == message else _migrated(message)


def remark_fields(remarks: Mapping[str, str | None]) -> dict[str, Any]:
    """The fields `message` and `message_parts`."""
    said = {topic: words for topic, words in remarks.items() if words}
    parts = json.dumps(said, sort_keys=True) if said else None
    return {"message": " ".join(said.values()) or None, "message_parts": parts}
