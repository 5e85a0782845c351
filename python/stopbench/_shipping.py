"""Pickling a heuristic for a worker, which may have none of the user's files."""

import io
import linecache
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from ._errors import InputError
from ._fingerprint import is_installed
from ._heuristics import Entry

#: cloudpickle has one list of modules for the whole process.
_REGISTRY_LOCK = threading.Lock()


def pickled(entry: Entry) -> bytes:
    """The function as it is loaded, with what it uses of the user's own modules.

    Where that cannot be pickled, as with a module's open file, the worker has to import those modules itself.
    """
    try:
        with _own_modules_by_value():
            return _dumps(entry)
    except Exception:
        pass
    try:
        return _dumps(entry)
    except Exception as error:
        raise InputError(
            f"{entry.name} cannot be sent to another process, because it uses something that cannot be pickled "
            f"({error}); make that inside the function, or leave out `jobs=` and `executor=`"
        ) from error


def _dumps(entry: Entry) -> bytes:
    file = io.BytesIO()
    _Pickler(file).dump(entry)
    return file.getvalue()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Keeps the name and the text of each function's file or notebook cell, for the worker's tracebacks."""

    def reducer_override(self, value: object) -> Any:
        if not isinstance(value, CodeType):
            return super().reducer_override(value)
        make, parts = self.dispatch_table[CodeType](value)
        return _code_with_source, (make, parts, value.co_filename, linecache.getlines(value.co_filename))


def _code_with_source(make: type[CodeType], parts: tuple[Any, ...], file: str, lines: list[str]) -> CodeType:
    if lines and not linecache.getlines(file):
        linecache.cache[file] = (sum(map(len, lines)), None, lines, file)
    return make(*parts).replace(co_filename=file)


@contextmanager
def _own_modules_by_value() -> Iterator[None]:
    """Otherwise a worker would import a module's file, which may have been edited since it was loaded and hashed."""
    with _REGISTRY_LOCK:
        already = cloudpickle.list_registry_pickle_by_value()
        modules = [
            module for name, module in sys.modules.copy().items() if name not in already and _is_own(name, module)
        ]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            yield
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)


def _is_own(name: str, module: object) -> bool:
    if type(module) is not ModuleType or vars(module).get("__name__") != name:
        return False
    return str(vars(module).get("__file__")).endswith(".py") and not is_installed(module)
