"""Waiting for a long call, so that Ctrl-C works.

Python handles signals only on its main thread, and only while that runs Python. So the call goes to another thread,
where it releases the GIL, and the caller's thread waits.
"""

import sys
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from . import _arguments as arguments
from ._core import Call

T = TypeVar("T")

_POLL_SECONDS = 0.05
#: How long a cancelled call is waited for. One that is still stuck by then, as in `time.sleep`, is left behind.
_WIND_UP_SECONDS = 1.0
#: A call that is quicker than this shows no progress.
_QUIET_SECONDS = 2.0
_REDRAW_SECONDS = 0.5
#: Far more than any machine has cores, and few enough to be started.
_MOST_THREADS = 4096


def wait_for(
    work: Callable[[Call], T], threads: int | None = None, supervise: Callable[[bool], None] = lambda _: None
) -> T:
    """The result of `work`. Meanwhile `supervise` is called often, and is told whether the call is ending."""
    call = Call(0 if threads is None else arguments.whole("threads", threads, 1, _MOST_THREADS))
    results: list[T] = []
    errors: list[BaseException] = []
    done = threading.Event()

    def do_work() -> None:
        try:
            results.append(work(call))
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    progress = _ProgressLine()
    try:
        threading.Thread(target=do_work, name="stopbench", daemon=True).start()
        while not done.wait(_POLL_SECONDS):
            supervise(False)
            progress.show(call.steps())
    finally:
        # Cancelling comes first, so that a run which is then stopped is not stored as a failure.
        call.cancel()
        supervise(True)
        deadline = time.monotonic() + _WIND_UP_SECONDS
        while not done.wait(_POLL_SECONDS) and time.monotonic() < deadline:
            supervise(True)
        progress.clear()
    if errors:
        raise errors.pop()
    return results[0]


class _ProgressLine:
    """One line such as `running 12/120`, on a terminal or in a notebook."""

    def __init__(self) -> None:
        self._next_draw = time.monotonic() + _QUIET_SECONDS
        self._width = 0

    def show(self, steps: tuple[str, int, int] | None) -> None:
        if steps is None or time.monotonic() < self._next_draw:
            return
        self._next_draw = time.monotonic() + _REDRAW_SECONDS
        if sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules):
            stage, done, total = steps
            line = f"{stage} {done}/{total}".ljust(self._width)
            self._width = len(line)
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._width:
            print(f"\r{' ' * self._width}\r", end="", file=sys.stderr, flush=True)
