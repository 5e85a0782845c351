"""Entering Python functions as heuristics: calling them, noting their exceptions, and stopping them."""

import ctypes
import os
import secrets
import threading
import time
import traceback
from collections.abc import Callable
from functools import partial
from typing import TypeAlias, TypeVar

from . import _fingerprint
from ._arguments import PatternLike, as_pattern
from ._core import Call, Pattern, Registry, Search
from ._errors import InputError, NoAnswerError
from ._waiting import wait_for

T = TypeVar("T")
Heuristic: TypeAlias = Callable[[Search], PatternLike]

#: The library waits a second past a run's time limit, and then records a timeout. The function is stopped just after.
_GRACE_SECONDS = 1.05
#: What the library keeps of a failed run's note, and the part of it that the exception's own text may take.
_LONGEST_NOTE, _LONGEST_CAUSE = 1000, 400


class Stopped(BaseException):
    """Raised inside a heuristic whose time is up, or whose call was interrupted."""

    def __str__(self) -> str:
        return "it did not return in time; check search.exhausted()"


class Entries:
    """The heuristics of one call."""

    def __init__(self, time_limit: float | None) -> None:
        self.registry = Registry()
        self.remarks: list[str] = []
        #: Each function's first exception.
        self.exceptions: dict[str, BaseException] = {}
        self._time_limit = time_limit
        #: When each thread that is now inside a function entered it.
        self._started: dict[int, float] = {}
        self._is_interrupted = False
        self._call: Call | None = None

    def enter(self, heuristic: str | Heuristic, *, is_stored: bool = False) -> str:
        """The name by which the library knows it. `is_stored` says whether its runs may be reused later."""
        if isinstance(heuristic, str):
            return heuristic
        name = _name_of(heuristic)
        # A revision that no other call has is never reused.
        revision = secrets.token_hex()
        if is_stored:
            try:
                revision = _fingerprint.of(heuristic)
            except _fingerprint.Unsure as reason:
                self.remarks.append(f"{name} runs again every time, because {reason}")
        ends_by_itself = bool(getattr(heuristic, "ends_by_itself", False))
        self.registry.add(name, partial(self._attempt, name, heuristic), revision, ends_by_itself)
        return name

    def wait_for(self, work: Callable[[Call], T], threads: int | None) -> T:
        """The result of a call that runs these heuristics."""

        def noting_call(call: Call) -> T:
            self._call = call
            return work(call)

        try:
            return wait_for(noting_call, threads, self._stop_overdue)
        except NoAnswerError as error:
            raise error from next(iter(self.exceptions.values()), None)
        finally:
            # The registry refers back to this object, and the garbage collector cannot see into it.
            self.registry = Registry()

    def tracebacks(self) -> dict[str, str]:
        """Each function's first exception, as Python prints it."""
        return {name: "".join(traceback.format_exception(error)) for name, error in self.exceptions.copy().items()}

    def _attempt(self, name: str, function: Heuristic, search: Search) -> Pattern | str:
        """One run: its pattern, or the note of its failure."""
        try:
            self._started[threading.get_ident()] = time.monotonic()
            try:
                answer = function(search)
            finally:
                del self._started[threading.get_ident()]
            if answer is None:
                raise TypeError(f"{name} returned None; a heuristic returns a pattern, such as search.best()")
            return as_pattern(answer, search.instance().stations())
        except BaseException as error:
            if isinstance(error, KeyboardInterrupt) and self._call is not None:
                self._is_interrupted = True
                self._call.cancel()
            self.exceptions.setdefault(name, error)
            return _note(error)

    def _stop_overdue(self, is_ending: bool) -> None:
        """Raises `Stopped` in each function that should have returned. It lands at the next line of Python."""
        for thread, started in self._started.copy().items():
            is_late = self._time_limit is not None and time.monotonic() > started + self._time_limit + _GRACE_SECONDS
            if is_ending or is_late:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(Stopped))
        if self._is_interrupted:
            self._is_interrupted = False
            raise KeyboardInterrupt


def _name_of(function: object) -> str:
    if not callable(function):
        raise TypeError(f"a heuristic is a name or a function of the search, not {function!r}")
    name = getattr(function, "__name__", None)
    if not isinstance(name, str):
        raise InputError(f"a heuristic is known by its __name__, and {function!r} has none; set its __name__")
    if name != name.strip() or any(mark in name for mark in ",:="):
        raise InputError(f"the heuristic's name {name!r} holds a comma, a colon, an equals sign or an outer space")
    return name


def _note(error: BaseException) -> str:
    """The exception and its traceback on one line. The innermost call is first, so that shortening spares it."""
    cause = "".join(traceback.format_exception_only(error)).strip()[:_LONGEST_CAUSE]
    package = os.path.dirname(__file__)
    calls = [
        f'File "{os.path.basename(frame.filename)}", line {frame.lineno}, in {frame.name}: {frame.line}'.rstrip(": ")
        for frame in reversed(traceback.extract_tb(error.__traceback__))
        if os.path.dirname(frame.filename) != package
    ]
    note = f"{cause} | Traceback (most recent call first): {' | '.join(calls)}" if calls else cause
    return note.encode(errors="replace").decode()[:_LONGEST_NOTE]
