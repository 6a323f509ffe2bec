"""A self-contained HTML page. Everything that goes in is text, and is escaped here."""

from __future__ import annotations

import base64
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from typing import Any

from ...base.version import VERSION

__all__ = ["BLUE", "GREY", "ORANGE", "Page", "literal", "panels", "shown"]

BLUE, ORANGE, GREY = "#0b6fb8", "#d9620b", "#6b7280"
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2933; max-width: 980px; margin: 2em auto; padding: 0 1em; }
h2 { margin-top: 1.8em; border-bottom: 1px solid #d5dae0; }
table { border-collapse: collapse; margin: 0.8em 0; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2em 0.8em; border-bottom: 1px solid #e4e7eb; text-align: left; overflow-wrap: break-word; }
.number { text-align: right; }
img { max-width: 100%; }
.warning { background: #fff4e5; border-left: 4px solid #d9620b; padding: 0.4em 0.8em; }
.small, footer { color: #52606d; font-size: 13px; overflow-wrap: anywhere; }
.row { display: flex; flex-wrap: wrap; gap: 0 2em; align-items: flex-start; break-inside: avoid; }
footer { margin-top: 3em; }
.rate { font-size: 22px; font-weight: 600; margin: 0.3em 0; }
.row table { font-size: 13px; margin: 0; }
.row td { padding: 0.1em 0.6em; }
section { break-inside: avoid; }
h2, h3 { break-after: avoid; }
tr, img { break-inside: avoid; }
@page { margin: 15mm; }
@media print {
  body { font-size: 10pt; line-height: 1.35; margin: 0; padding: 0; max-width: none; print-color-adjust: exact; }
  .small, footer, .row table, table { font-size: 8.5pt; }
  p { margin: 0.4em 0; }
  .row { flex-wrap: nowrap; gap: 0 1em; }
  .row img { width: 50%; }
  .sheet { break-before: page; break-after: page; }
  .sheet:last-of-type { break-after: auto; }
  .sheet h2 { margin-top: 0; }
  footer { margin-top: 1em; }
}
"""


def shown(value: Any) -> str:
    """A number to three or four digits, a dash for none, and text as it is."""
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return "–"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 999.5 else f"{value:.3g}"
    return str(value)


def literal(text: str) -> str:
    """For a plot's labels, where $ would start a formula."""
    return text.replace("$", r"\$")


def panels(count: int, width: float = 9.6, height: float = 3.3) -> tuple[Any, list[Any]]:
    """A figure with a row of axes. It avoids pyplot, which is not safe off QGIS's main thread."""
    from matplotlib.figure import Figure

    figure = Figure((width, height), constrained_layout=True)
    axes = list(figure.subplots(1, count, squeeze=False)[0])
    for one in axes:
        for side in ("top", "right"):
            one.spines[side].set_visible(False)
        one.tick_params(labelsize=9)
    return figure, axes


class Page:
    def __init__(self, title: str) -> None:
        self._title, self._parts = title, [f"<h1>{escape(title)}</h1>"]

    def heading(self, text: str, level: int = 2) -> None:
        self._parts.append(f"<h{level}>{escape(text)}</h{level}>")

    def text(self, text: str, kind: str = "") -> None:
        """`kind` is "", "warning", "small" or "rate"."""
        self._parts.append(f'<p class="{kind}">{escape(text)}</p>')

    def table(self, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        def cell(tag: str, value: Any, sample: Any) -> str:
            words = isinstance(sample, str) and not re.fullmatch(r"[-–\d.,± ]+", sample)
            return f'<{tag} class="{"" if words else "number"}">{escape(shown(value))}</{tag}>'

        rows = list(rows)
        head = "".join(cell("th", name, sample) for name, sample in zip(header, rows[0] if rows else header))
        body = "".join(f"<tr>{''.join(cell('td', value, value) for value in row)}</tr>" for row in rows)
        self._parts.append(f"<table><thead><tr>{head}</tr></thead>{body}</table>")

    def figure(self, figure: Any, description: str) -> None:
        image = io.BytesIO()
        figure.savefig(image, format="png", dpi=100, metadata={"Software": None})
        data = base64.b64encode(image.getvalue()).decode()
        self._parts.append(f'<img alt="{escape(description)}" src="data:image/png;base64,{data}">')

    def side_by_side(self, count: int) -> None:
        """Put the last `count` parts in a row."""
        self._parts[-count:] = [f'<div class="row">{"".join(self._parts[-count:])}</div>']

    @contextmanager
    def section(self, own_sheet: bool = False) -> Iterator[None]:
        """What is added meanwhile is printed in one piece."""
        self._parts.append(f'<section class="{"sheet" * own_sheet}">')
        yield
        self._parts.append("</section>")

    def lines(self) -> Iterator[str]:
        yield f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{escape(self._title)}</title>'
        yield f'<meta name="viewport" content="width=device-width"><style>{_STYLE}</style></head><body>\n'
        yield from (f"{part}\n" for part in self._parts)
        yield f"<footer>Made with Plumeworks {VERSION}.</footer></body></html>\n"

    def html(self) -> str:
        return "".join(self.lines())
