"""The one exception family. Its messages are for the user: the cause, then the remedy."""

from __future__ import annotations

__all__ = ["Cancelled", "InputError", "OutputError", "PlumeworksError", "UnknownUnitError"]


class PlumeworksError(Exception):
    """Anything that Plumeworks refuses or cannot finish."""


class InputError(PlumeworksError, ValueError):
    """A file or a setting cannot be used."""


class UnknownUnitError(InputError):
    """The raster does not state its unit, and none was given."""

    def __init__(self, message: str, stated: bool = False) -> None:
        super().__init__(message)
        self.stated = stated  # it names a unit, but none of an enhancement


class OutputError(PlumeworksError):
    """A result cannot be written."""


class Cancelled(PlumeworksError):
    """Raised by a progress callback to stop the work."""

    def __init__(self, message: str = "Cancelled.") -> None:
        super().__init__(message)
