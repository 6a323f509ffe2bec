"""A QGIS profile of its own, for qgis_process and for the desktop. Neither goes online with these settings."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

_SETTINGS = r"""
[PythonPlugins]
plumeworks=true
processing=true
[qgis]
checkVersion=false
[core]
httpsfeedqgisorg\disabled=true
NewsFeed\httpsfeedqgisorg\disabled=true
[app]
news-feed\items\httpsfeedqgisorg\disabled=true
plugin_installer\checkOnStart=false
projections\promptWhenMultipleTransformsExist=false
[fonts]
downloadMissingFonts=false
[plugin-manager]
automatically-check-for-updates=false
"""


def python_without(folder, *prefixes):
    """The environment of a QGIS whose Python never had these packages: links to the system's, less them."""
    system, version = Path(sys.base_prefix), f"python3.{sys.version_info.minor}"
    kept = [path for path in (system / "lib/python3/dist-packages").iterdir() if not path.name.startswith(prefixes)]
    for path in (*kept, system / "lib" / version, system / "bin" / version, system / "share"):
        (link := folder / path.relative_to(system)).parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(path)
    return {"PYTHONHOME": str(folder), "PYTHONNOUSERSITE": "1"}


class Profile:
    def __init__(self, folder, **environment):
        self.folder, self.plugins = folder, folder / "profiles" / "default" / "python" / "plugins"
        self.plugins.mkdir(parents=True)
        (folder / "profiles" / "default" / "QGIS").mkdir()
        (folder / "profiles" / "default" / "QGIS" / "QGIS3.ini").write_text(_SETTINGS)
        self.environment = os.environ | {"QGIS_CUSTOM_CONFIG_PATH": str(folder), "QT_QPA_PLATFORM": "offscreen"}
        self.environment |= environment
        self.program = shutil.which("qgis_process.bin") or "qgis_process"

    def link(self, root):
        (self.plugins / "plumeworks").symlink_to(root)
        return self

    def command(self, name, **parameters):
        target = name if str(name).endswith(".model3") else f"plumeworks:{name}"
        return [self.program, "run", str(target), "--json", "--", *(f"{k}={v}" for k, v in parameters.items())]

    def call(self, command, **options):
        options = {"cwd": self.folder, "env": self.environment, "timeout": 300} | options
        return subprocess.run(command, capture_output=True, text=True, **options)

    def __call__(self, name, **parameters):
        done = self.call(self.command(name, **parameters))
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout[done.stdout.index("{") :])["results"]

    def desktop_command(self, script, size="1400x900"):
        qgis = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", str(self.folder), "--code", str(script)]
        return ["env", "-u", "QT_QPA_PLATFORM", "xvfb-run", "-a", "-s", f"-screen 0 {size}x24", *qgis]

    def desktop(self, script, size="1400x900", seconds=300, **environment):
        """Run a script in the real QGIS desktop under Xvfb."""
        environment = {name: str(value) for name, value in (self.environment | environment).items()}
        return self.call(self.desktop_command(script, size), env=environment, timeout=seconds)

    def drive(self, script, scenario, **environment):
        """Play one function of a script that ends in `drive`, and return its value."""
        result, tests = self.folder / f"{scenario}.json", Path(__file__).parents[1]
        done = self.desktop(script, RESULT=result, SCENARIO=scenario, TESTS=tests, **environment)
        assert result.exists(), done.stderr
        outcome = json.loads(result.read_text())
        assert outcome["errors"] == [], "".join(outcome["errors"])
        return outcome["value"]
