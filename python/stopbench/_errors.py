"""The exceptions, which carry the library's own text, and the passing on of its remarks."""

import logging
import warnings
from collections.abc import Iterable
from pathlib import Path

_log = logging.getLogger("stopbench")


class Error(Exception):
    """Anything that stopbench refuses or cannot do. `path`, `row` and `column` say where, if that is known."""

    __module__ = "stopbench"
    path: Path | None = None
    row: int | None = None
    column: int | None = None


class InputError(Error, ValueError):
    """A value, a name or a file's content that cannot be used."""

    __module__ = "stopbench"


class FileError(Error, OSError):
    """A file or folder that cannot be read or written, or that another process is using."""

    __module__ = "stopbench"


class MissingFileError(FileError, FileNotFoundError):
    """A file or folder that does not exist."""

    __module__ = "stopbench"


class NoAnswerError(Error, RuntimeError):
    """The method failed, the problem is beyond its reach, or no timetable was found."""

    __module__ = "stopbench"


class Stopped(BaseException):
    """Raised inside a heuristic that is far past its budget, or whose call was interrupted. Let it pass."""

    __module__ = "stopbench"

    def __str__(self) -> str:
        return "it did not return in time; check search.exhausted()"


def announce(remarks: Iterable[str]) -> None:
    """Logs each remark, and issues those that are warnings. It is called from the public functions."""
    for remark in remarks:
        if remark.startswith("warning: "):
            warnings.warn(remark.removeprefix("warning: "), stacklevel=3)
        else:
            _log.info("%s", remark)
