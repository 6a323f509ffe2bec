"""The shipped manual as pages for a browser, which would show Markdown as plain text or not at all."""

from __future__ import annotations

import re
import shutil
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtGui import QGuiApplication, QTextDocument

from ...algorithms.base.errors import OutputError
from ...algorithms.formats.outputs.atomic import write_text
from .profile import own_folder

_ROOT = Path(__file__).parents[2]
_DOCS = _ROOT / "docs"
_HEAD = """<!DOCTYPE html><meta charset="utf-8"><title>Plumeworks</title><style>
body { font: 15px/1.5 system-ui, sans-serif; max-width: 980px; margin: 2em auto; padding: 0 1em; }
table { border-collapse: collapse; } td { padding: 0.3em 0.8em; border-bottom: 1px solid #ddd; vertical-align: top; }
td p, pre, li p { margin: 0; } pre { background: #f3f4f6; white-space: pre-wrap; } img { max-width: 100%; }
</style><p><a href="README.html">Plumeworks manual</a></p>"""


def _anchored(heading: re.Match) -> str:
    words = re.sub(r"<[^>]+>|&\w+;|[^\w -]", "", heading[2])
    return f'<h{heading[1]} id="{words.lower().replace(" ", "-")}">{heading[2]}</h{heading[1]}>'


def _html(markdown: str) -> str:
    document = QTextDocument()
    document.setMarkdown(markdown)
    body = re.sub(r"<(body|p|li|ul|ol|pre|h\d|table|td)\s[^>]*>", r"<\1>", document.toHtml().partition("</head>")[2])
    body = re.sub(r'(href|src)="(?:docs/|\.\./)', r'\1="', body)
    body = re.sub(r'(href="[\w-]+)\.md', r"\1.html", body)
    return _HEAD + re.sub(r"<h(\d)>(.*?)</h\d>", _anchored, body)


def _pages() -> dict[str, str]:
    """Each algorithm gets one of its own, since some systems drop the anchor of a local address."""
    pages = {page.stem: page.read_text("utf-8") for page in (*_DOCS.glob("*.md"), _ROOT / "README.md")}
    sections = re.findall(r"^## ([a-z]+)\n(.*?)(?=^## )", pages["reference"], re.M | re.S)
    return {f"algorithm-{name}": f"# {name}\n{text}" for name, text in sections} | pages


def _built() -> Path:
    folder = own_folder() / "manual"
    shipped, stamp = str(max(page.stat().st_mtime_ns for page in _DOCS.iterdir())), folder / "built"
    if not (stamp.exists() and stamp.read_text() == shipped):
        folder.mkdir(parents=True, exist_ok=True)
        for name, markdown in _pages().items():
            write_text(folder / f"{name}.html", _html(markdown))
        for picture in _DOCS.glob("*.png"):
            shutil.copyfile(picture, folder / picture.name)
        write_text(stamp, shipped)
    return folder


def manual_url(page: str, algorithm: str | None = None) -> str:
    """A terminal gets the Markdown itself."""
    if QgsApplication.platform() != "qgis_process" and QGuiApplication.primaryScreen():
        with suppress(OSError, OutputError):
            return (_built() / f"{f'algorithm-{algorithm}' if algorithm else page}.html").as_uri()
    return (_DOCS / f"{page}.md").as_uri() + (f"#{algorithm}" if algorithm else "")
