"""Take docs/dock.png, of the simulated example in the real desktop: .venv/bin/python scripts/screenshot.py"""

from __future__ import annotations

import json
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

INSIDE = f"""
import sys
sys.path.insert(0, {str(ROOT / "tests")!r})
from support.desktop import drive

def shoot(d):
    d["openExample"].click()
    d.wait(lambda: "kg/h" in d["rate_worldview3"].text())
    d.shoot({str(ROOT / "docs" / "dock.png")!r})

drive(shoot)
"""


def main(work: Path) -> None:
    from support.profile import Profile

    (script := work / "shoot.py").write_text(INSIDE)
    Profile(work / "profile").link(ROOT).desktop(script, RESULT=work / "result.json")
    sys.exit("\n".join(json.loads((work / "result.json").read_text())["errors"]) or 0)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
