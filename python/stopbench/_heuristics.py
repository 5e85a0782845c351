"""Entering Python functions as heuristics: calling them, noting their exceptions, and stopping them."""

import ctypes
import importlib
import math
import os
import re
import secrets
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from . import _fingerprint, _parameters
from ._arguments import as_pattern
from ._core import Call, Pattern, Registry, Search
from ._declaring import PARAMETERS, REVISION, Heuristic, HeuristicLike, Variant, name_of
from ._errors import InputError, NoAnswerError, Stopped
from ._waiting import wait_for

T = TypeVar("T")

#: Once a run has taken this many times its time limit and these seconds more, the library takes an exception for a
#: stop and keeps the run's best pattern. The function is stopped just then, before the next run has to begin beside it.
_FAR_PAST_FACTOR, _FAR_PAST_SECONDS = 1.25, 0.3
#: `best` must always mean the same, so no function takes its name or that of the heuristic which it stands for.
_RESERVED = ("best", "iterated-search")
#: What the library keeps of a failed run's note, and the part of it that the exception's own text may take.
_LONGEST_NOTE, _LONGEST_CAUSE = 1000, 400


@dataclass(frozen=True)
class Entry:
    """A function, with all that the library is told of it. A worker is sent this."""

    name: str
    function: Heuristic
    revision: str
    ends_by_itself: bool
    parameters: dict[str, _parameters.Parameter]
    #: The call's heuristics that are this one, such as `tabu:tenure=3/15`.
    labels: list[str]


class Entries:
    """The heuristics of one call."""

    def __init__(self, time_limit: float | None) -> None:
        self.registry = Registry()
        self.functions: list[Entry] = []
        self.remarks: list[str] = []
        #: Each function's first exception.
        self.exceptions: dict[str, BaseException] = {}
        self.time_limit = time_limit
        #: When each thread that is now inside a function entered it.
        self._started: dict[int, float] = {}
        self._is_interrupted = False
        self._call: Call | None = None

    def enter(
        self, heuristics: Iterable[HeuristicLike], *, is_stored: bool = False, is_shard: bool = False
    ) -> list[str]:
        """The texts by which the library knows them. `is_stored` says whether their runs may be reused later."""
        labels, functions = _labels_and_functions(heuristics)
        built_in = self.registry.names()
        for name, function in functions.items():
            if name in built_in:
                self.remarks.append(f"{name} is your function here, and not the built-in heuristic of that name")
            parameters = getattr(function, PARAMETERS, {})
            # A revision that no other call has is never reused.
            revision = (self._revision_of(name, function, is_shard) if is_stored else None) or secrets.token_hex()
            # A run is stored under the parameters that differ from their defaults, so the defaults count as code.
            revision += "".join(f" {key}={_parameters.default_of(value)!r}" for key, value in parameters.items())
            own = [label for label in labels if re.split("[:,]", label)[0].strip() == name]
            self.add(Entry(name, function, revision, bool(getattr(function, "ends_by_itself", False)), parameters, own))
        return labels

    def add(self, entry: Entry) -> None:
        if self.time_limit is not None:
            # Otherwise the first run that asks for an array would pay for the import.
            importlib.import_module("numpy")
        parameters = _parameters.for_library(entry.name, entry.parameters, entry.labels)
        self.registry.add(entry.name, partial(self._attempt, entry), entry.revision, entry.ends_by_itself, parameters)
        self.functions.append(entry)

    def _revision_of(self, name: str, function: Heuristic, is_shard: bool) -> str | None:
        """The one that it declares, or else a hash of it. Where there is neither, a remark says what to do."""
        if hasattr(function, REVISION):
            return f"declared {getattr(function, REVISION)}"
        try:
            return _fingerprint.of(function)
        except _fingerprint.Unsure as reason:
            effect = f"warning: the shards of {name} will not join" if is_shard else f"{name} runs again every time"
            self.remarks.append(
                f"{effect}, because {reason}, so stopbench cannot tell whether it has changed. To keep its runs, write "
                f'@stopbench.heuristic(revision="1") on the line above `def {name}`, and change that number whenever '
                "you change the function or anything that it uses"
            )
            return None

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

    def _attempt(self, entry: Entry, search: Search, values: Mapping[str, object]) -> Pattern | str:
        """One run: its pattern, or the note of its failure."""
        name = entry.name
        values = {key: _parameters.as_declared(entry.parameters[key], value) for key, value in values.items()}
        try:
            self._started[threading.get_ident()] = time.monotonic()
            try:
                answer = entry.function(search, **values)
            finally:
                del self._started[threading.get_ident()]
            if answer is None:
                raise TypeError(f"{name} returned None; a heuristic returns a pattern, such as search.best()")
            return as_pattern(answer, search.instance().stations())
        except BaseException as error:
            if isinstance(error, KeyboardInterrupt) and self._call is not None:
                self._is_interrupted = True
                self._call.cancel()
            # What stops a run at its budget is no fault of the function's, and is none of these.
            if isinstance(error, Exception | SystemExit):
                self.exceptions.setdefault(name, error)
            return _note(error)

    def _stop_overdue(self, is_ending: bool) -> None:
        """Raises `Stopped` in each function that should have returned. It lands at the next line of Python."""
        allowed = math.inf if self.time_limit is None else _FAR_PAST_FACTOR * self.time_limit + _FAR_PAST_SECONDS
        for thread, started in self._started.copy().items():
            if is_ending or time.monotonic() > started + allowed:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(Stopped))
        if self._is_interrupted:
            self._is_interrupted = False
            raise KeyboardInterrupt


def _labels_and_functions(heuristics: Iterable[HeuristicLike]) -> tuple[list[str], dict[str, Heuristic]]:
    labels: list[str] = []
    functions: dict[str, Heuristic] = {}
    for heuristic in heuristics:
        if isinstance(heuristic, str):
            labels.append(heuristic)
            continue
        function = heuristic.function if isinstance(heuristic, Variant) else heuristic
        name = name_of(function)
        if name in _RESERVED:
            advice = f"give yours another, such as my_{name.replace('-', '_')}"
            raise InputError(f"{name} is the name of a built-in heuristic that others are measured against; {advice}")
        if functions.setdefault(name, function) != function:
            raise InputError(f"two functions are named {name}; give one of them another __name__")
        labels.append(heuristic.label if isinstance(heuristic, Variant) else name)
    return labels, functions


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
