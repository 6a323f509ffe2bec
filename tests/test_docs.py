"""The manual's recipes run, its reference is current, and its links lead somewhere."""

import re
import subprocess
import sys
from pathlib import Path

from support.processing import rows

ROOT = Path(__file__).parents[1]
RECIPES = (ROOT / "docs" / "recipes.md").read_text()


def blocks(language):
    return "\n".join(re.findall(rf"```{language}\n(.*?)```", RECIPES, re.S))


def test_the_recipes_run(cli, tmp_path):
    programs = {"qgis_process": cli.program, "plumeworks": f"{sys.executable} -m plumeworks"}
    script = "\n".join(
        ["set -e", *(f'{name}() {{ command {program} "$@"; }}' for name, program in programs.items()), blocks("sh")]
    )
    done = cli.call(["bash", "-c", script], cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    rates = [rows(tmp_path / f"{name}.gpkg")[0]["rate_kg_h"] for name in ("plume", "stepwise", "chained")]
    assert rates[0] > 0 and len(set(rates)) == 1
    printed = subprocess.run([sys.executable, "-c", blocks("python")], cwd=tmp_path, capture_output=True, text=True)
    assert f"{rates[0]:.0f}" in printed.stdout and "'ok': 1" in printed.stdout, printed.stderr
    assert printed.stdout.endswith("MultiPolygon\n") and (tmp_path / "plume1.png").exists(), printed.stderr


def test_the_reference_is_current():
    built = subprocess.run([sys.executable, ROOT / "scripts" / "build_reference.py"], capture_output=True, text=True)
    assert built.stdout == (ROOT / "docs" / "reference.md").read_text(), "Run scripts/build_reference.py."


def test_links_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    links = [(page, link) for page in pages for link in re.findall(r"\]\(([^)#]+)", page.read_text())]
    assert len(links) > 15 and [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
