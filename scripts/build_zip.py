#!/usr/bin/env python3
"""Build the plugin ZIP for QGIS's "Install from ZIP": scripts/build_zip.py [folder], dist/ by default."""

from __future__ import annotations

import configparser
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FILES = ("__init__.py", "plugin.py", "metadata.txt", "LICENSE", "README.md")
FOLDERS = ("algorithms", "processing_provider", "ui", "models", "docs")
KINDS = (".py", ".svg", ".npz", ".model3", ".md", ".png", "NOTICE")
TO_PUBLISH = ("email", "homepage", "repository", "tracker")


def build(folder: Path) -> Path:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(ROOT / "metadata.txt", "utf-8")
    found = (path for name in FOLDERS for path in sorted((ROOT / name).rglob("*")) if path.name.endswith(KINDS))
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"plumeworks-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in (*(ROOT / name for name in FILES), *found):
            archive.write(path, f"plumeworks/{path.relative_to(ROOT).as_posix()}")
    if empty := [key for key in TO_PUBLISH if not metadata["general"][key]]:
        print(
            f"It installs as it is. To publish it, first fill in {', '.join(empty)} in metadata.txt.", file=sys.stderr
        )
    return target


if __name__ == "__main__":
    print(build(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "dist"))
