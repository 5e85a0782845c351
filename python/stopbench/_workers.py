"""Doing an experiment's runs in other processes: `jobs=` and `executor=`.

The library splits the runs into batches and stores their answers. A `Dispatcher` hands each batch to an executor,
whose worker calls `_do_batch`.
"""

import os
import pickle
import signal
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Collection, Iterator
from concurrent import futures
from typing import Any, Protocol, TypeAlias

from ._core import Call
from ._errors import Error, InputError, NoAnswerError
from ._heuristics import Entries

#: With this many batches each, the processes end within about a hundredth of the time of each other, and an
#: interruption loses no more than that.
_BATCHES_A_JOB = 100
#: For an executor whose size is not known. It keeps a large cluster busy, and no scheduler minds so many tasks.
_MOST_BATCHES = 1000
#: A batch whose worker dies is tried this often, which tells a lost worker from a heuristic that kills each one.
_TRIES = 3
_POLL_SECONDS = 0.05
#: Each process has one core, so a numerical library in it should not start a thread for every core.
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")

#: The library's answer and each function's first traceback; or `None` if a function raised `KeyboardInterrupt`.
_Outcome: TypeAlias = tuple[str, dict[str, str]] | None


class Executor(Protocol):
    """A `concurrent.futures.Executor`, or any object whose `submit` gives a future of its own kind."""

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Any: ...


class Dispatcher:
    """Sends the batches of one call to the user's executor, or else to `jobs` processes of its own."""

    def __init__(self, entries: Entries, jobs: int | None, executor: Executor | None) -> None:
        # It imports cloudpickle, which a worker and a call in one process do without.
        from ._shipping import pickled

        self._functions = [pickled(entry) for entry in entries.functions]
        self._time_limit = entries.time_limit
        self._processes = _Processes(jobs or 1)
        self._executor = self._processes if executor is None else executor
        self.most_batches = _MOST_BATCHES if jobs is None else min(_BATCHES_A_JOB * jobs, max(_MOST_BATCHES, jobs))
        # The processes should find their next batch waiting, but on an executor `jobs=` is a limit.
        self._most_at_once = jobs if jobs is not None and executor is not None else self.most_batches
        #: Each batch that is out, by its future.
        self._out: dict[Any, int] = {}
        #: Set before the first batch.
        self.call: Call | None = None
        #: Each function's first exception, as Python prints it.
        self.tracebacks: dict[str, str] = {}

    def answers(self, batches: list[str]) -> Iterator[tuple[int, str]]:
        """Each batch's position and its answer, as they come. It ends early if the call is cancelled."""
        waiting, tries = deque(range(len(batches))), Counter[int]()
        while (waiting or self._out) and not self._is_cancelled():
            while waiting and len(self._out) < self._most_at_once and not self._is_cancelled():
                number = waiting.popleft()
                tries[number] += 1
                self._out[self._submit(batches[number])] = number
            # Answers come before failures, so that they are stored even if a failure ends the call.
            finished = sorted(_some_finished(self._out), key=lambda future: _failure_of(future) is not None)
            for future in finished:
                number, failure = self._out.pop(future), _failure_of(future)
                if failure is None:
                    yield number, self._answer_in(future.result())
                elif isinstance(failure, Error):
                    raise failure
                elif tries[number] == _TRIES:
                    raise _gave_up(failure) from failure
                else:
                    waiting.append(number)

    def close(self) -> None:
        """Withdraws what is still out. The user's executor stays open."""
        if self._executor is not self._processes:
            for future in self._out.copy():
                future.cancel()
        self._processes.close(is_busy=bool(self._out))

    def _is_cancelled(self) -> bool:
        return self.call is not None and self.call.is_cancelled()

    def _submit(self, batch: str) -> Any:
        try:
            # The last argument makes each task differ, for an executor that keeps the results of equal ones.
            return self._executor.submit(_do_batch, self._functions, self._time_limit, batch, os.urandom(8))
        except Exception as error:
            raise _gave_up(error) from error

    def _answer_in(self, outcome: _Outcome) -> str:
        if outcome is None:
            raise KeyboardInterrupt
        answer, tracebacks = outcome
        self.tracebacks = tracebacks | self.tracebacks
        return answer


def _some_finished(out: Collection[Any]) -> Collection[Any]:
    """Those that have finished, after waiting a moment for one."""
    if all(isinstance(future, futures.Future) for future in out):
        futures.wait(out, _POLL_SECONDS, futures.FIRST_COMPLETED)
    else:
        time.sleep(_POLL_SECONDS)
    return [future for future in out if future.done()]


def _failure_of(future: Any) -> Exception | None:
    try:
        future.result()
    except Exception as error:
        return error
    return None


def _gave_up(cause: Exception) -> NoAnswerError:
    what = " ".join(f"{type(cause).__name__}: {cause}".split())
    return NoAnswerError(
        f"the workers could not do the runs ({what}). With `out=`, the finished runs are kept, and the same call "
        "carries on from them"
    )


class _Processes:
    """loky's processes, which do not import the user's script again. If one dies, all of them start anew."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._pool: Any = None
        #: The call's thread submits, and the user's thread closes.
        self._lock = threading.Lock()
        self._is_closed = False

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Any:
        with self._lock:
            if self._is_closed:
                raise RuntimeError("the call has ended")
            if self._pool is not None:
                try:
                    return self._pool.submit(function, *arguments)
                except futures.BrokenExecutor:
                    self._pool.shutdown()
            self._pool = self._start()
            return self._pool.submit(function, *arguments)

    def close(self, is_busy: bool) -> None:
        with self._lock:
            self._is_closed = True
            if self._pool is not None:
                self._pool.shutdown(kill_workers=is_busy)

    def _start(self) -> Any:
        import loky

        limits = {name: os.environ.get(name, "1") for name in _THREAD_LIMITS}
        return loky.ProcessPoolExecutor(self._count, initializer=_set_up_process, initargs=(os.getpid(),), env=limits)


def _set_up_process(parent: int) -> None:
    """Leaves Ctrl-C, which a terminal sends to every process, to the parent; and ends if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _do_batch(functions: list[bytes], time_limit: float | None, batch: str, _task: bytes) -> _Outcome:
    """What a worker does."""
    entries = Entries(time_limit)
    try:
        for function in functions:
            entries.add(pickle.loads(function))
    except ImportError as error:
        raise InputError(f"a worker lacks a module that a heuristic uses ({error}); install it there") from error
    try:
        answer = entries.wait_for(lambda call: entries.registry.run_batch(call, batch), threads=1)
    except KeyboardInterrupt:
        return None
    return answer, entries.tracebacks()
