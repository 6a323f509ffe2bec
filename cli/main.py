"""Run a command: results go to standard output, and progress, warnings and errors to standard error."""

from __future__ import annotations

import io
import json
import logging
import math
import os
import sys
from collections.abc import Sequence
from typing import Any

from ..algorithms.base.error_messages import explain
from ..algorithms.base.files_read import tracking
from .arguments import in_flags, parse
from .commands import COMMANDS

__all__ = ["main"]

_REFUSED, _ROWS_FAILED, _INTERRUPTED = 1, 3, 130


class _Console(logging.Handler):
    """Progress rewrites one line on a terminal. In a log it has a line for each tenth."""

    def __init__(self, command: str, names: Sequence[str], progress: bool | None) -> None:
        super().__init__(logging.WARNING)
        self._command, self._names, self._live = command, names, sys.stderr.isatty()
        self._shown, self._percent, self._width = self._live if progress is None else progress, -1, 0

    def progress(self, fraction: float) -> None:
        step = 1 if self._live else 10
        if not self._shown or (percent := int(100 * fraction) // step * step) <= self._percent:
            return
        self._percent, line = percent, f"{self._command}: {percent} %"
        self._width = len(line) * self._live
        print(line, end="\r" if self._live else "\n", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._width:
            print(" " * self._width, end="\r", file=sys.stderr, flush=True)
        self._width = 0

    def say(self, kind: str, message: str) -> None:
        self.clear()
        print(f"plumeworks {self._command}: {kind}: {in_flags(message, self._names)}", file=sys.stderr)

    def emit(self, record: logging.LogRecord) -> None:
        self.say("warning", record.getMessage())


def _finite(value: Any) -> Any:
    """JSON has no NaN."""
    if isinstance(value, dict):
        return {name: _finite(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _print(text: str) -> None:
    try:
        print(text, flush=True)
    except BrokenPipeError:
        # The reader, such as head, has had enough. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(words: Sequence[str] | None = None) -> int:
    """Return the exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A pipe on Windows has no σ.
        sys.stdout.reconfigure(errors="replace")
    given = parse(sys.argv[1:] if words is None else words)
    console = _Console(given.command, [*given.settings, *vars(given)], given.progress)
    (log := logging.getLogger("plumeworks")).addHandler(console)
    try:
        with tracking():
            outcome = COMMANDS[given.command](given, console.progress)
    except KeyboardInterrupt:
        console.say("interrupted", "run it again to resume" if given.command == "batch" else "nothing was written")
        return _INTERRUPTED
    except Exception as error:
        console.say("error", explain(error))
        return _REFUSED
    finally:
        log.removeHandler(console)
    console.progress(1)
    console.clear()
    _print(json.dumps(_finite(outcome.data), indent=2) if given.json else "\n".join(outcome.lines))
    if outcome.failed_rows:
        console.say("warning", f"{outcome.failed_rows} row(s) failed. The field message says why.")
    return _ROWS_FAILED if outcome.failed_rows else 0
