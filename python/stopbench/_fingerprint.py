"""A hash of a Python heuristic that declares no revision, so that its stored runs are reused only while it stands.

It covers the function's code and every value that the code names, and so on through the user's own functions, classes
and modules. Other objects count by what `pickle` would save of them, and a library that only computes by its version.
Anything else raises `Unsure`, after which the function runs again. It reads the live objects and not their files, so a
notebook's cells count, and so does a module that was edited but not reloaded.
"""

import copyreg
import functools
import hashlib
import opcode
import sys
import types
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from . import _core

#: Libraries that read nothing from outside the process, but for the functions that `_may_read` finds. Each also
#: stands for its name with underscores around it, such as `_heapq`.
_LIBRARIES = frozenset(
    "future abc array bisect builtins cmath collections copy dataclasses enum fractions functools heapq itertools "
    "logging math numpy operator pymoo random reprlib scipy statistics stopbench time typing".split()
)
#: Names by which code reads a file, or reaches a value that it does not name.
_INDIRECT = frozenset(
    "open input eval exec globals locals vars getattr hasattr dir __import__ __dict__ __globals__ __builtins__ "
    "__getattribute__ __subclasses__ __self__ __doc__ f_globals f_locals attrgetter methodcaller".split()
)
_READERS = ("load", "read", "open", "genfromtxt", "fromfile", "fromregex", "memmap", "DataSource", "NpzFile")
#: The modules of our own calls that take paths.
_CALLS = [f"stopbench._{module}" for module in ("lines", "timetables", "experiments", "suites", "gtfs")]
_PLAIN = (type(None), type(...), bool, float, complex, str, range, _core.Stops, _core.Pattern)
#: What Python keeps in a class for itself, and that says nothing more of its behaviour.
_BOOKKEEPING = frozenset(
    "__dict__ __weakref__ __doc__ __module__ __firstlineno__ __annotations__ __annotate_func__ __annotations_cache__ "
    "__slotnames__ __dataclass_fields__ __dataclass_params__ _abc_impl".split()
)
#: The flag of a type that is written in C.
_IMMUTABLE_TYPE = 1 << 8


class Unsure(Exception):
    """The function can reach something that cannot be hashed. The text completes "because ..."."""


def of(function: object) -> str:
    """A text that changes whenever the function's results may."""
    hasher = _Hasher()
    try:
        hasher.add((sys.version, function))
        hasher.add_module_attributes()
    except RecursionError:
        raise Unsure("it uses data that is nested too deeply") from None
    return hasher.digest.hexdigest()


class _Hasher:
    def __init__(self) -> None:
        self.digest = hashlib.sha256()
        #: Each object's number. The object is kept too, so that its id is not given to another.
        self._seen: dict[int, tuple[int, object]] = {}
        self._modules: list[types.ModuleType] = []
        #: Every name in the code so far. Of a module, only these attributes can be reached.
        self._names: set[str] = set()

    def add(self, value: Any) -> None:
        kind = type(value)
        if kind in _PLAIN or kind is int:
            # Python refuses to write a huge number in decimal.
            self._write(kind.__name__, hex(value) if kind is int else value)
        elif kind is bytes:
            self._write("bytes", hashlib.sha256(value).digest())
        elif id(value) in self._seen:
            self._write("again", self._seen[id(value)][0])
        else:
            # Whether two equal constants are one object depends on how the code was compiled.
            if kind not in (tuple, frozenset):
                self._seen[id(value)] = (len(self._seen), value)
            self._write(kind.__name__)
            for part in self._parts(value):
                self.add(part)
            self._write("end")

    def add_module_attributes(self) -> None:
        """Each attribute can bring more code, and so more names and more modules."""
        done: set[tuple[int, str]] = set()
        while waiting := sorted({(k, name) for k in range(len(self._modules)) for name in self._names} - done):
            done.update(waiting)
            for position, name in waiting:
                module = self._modules[position]
                # NumPy and SciPy import the parts in `__all__` when they are first asked for.
                if name in vars(module) or name in vars(module).get("__all__", ()):
                    self.add((position, name, getattr(module, name, None)))

    def _write(self, *words: object) -> None:
        self.digest.update(ascii(words).encode())

    def _parts(self, value: Any) -> Iterable[object]:
        """All that a value consists of."""
        if type(value) in (tuple, list):
            return list(value)
        if type(value) in (dict, types.MappingProxyType):
            return list(value.items())
        if type(value) in (set, frozenset):
            return _members(value)
        if isinstance(value, types.ModuleType):
            self._modules.append(value)
            return (value.__name__, _version(value))
        if callable(value) and (library := _library_that_defines(value)) is not None:
            if _may_read(library, value):
                raise Unsure(
                    f"it may use {library.__name__.partition('.')[0]}'s {value.__name__}, which can read files"
                )
            return (library.__name__, value.__name__, _version(library))
        if isinstance(value, types.CodeType):
            self._names.update(value.co_names)
            return _code_parts(value)
        if isinstance(value, types.FunctionType):
            return _function_parts(value)
        if isinstance(value, type):
            members = [member for member in vars(value).items() if member[0] not in _BOOKKEEPING]
            return (value.__qualname__, type(value), value.__bases__, members)
        return (type(value), _state(value))


def _members(items: set[Any] | frozenset[Any]) -> list[Any]:
    """The order of a set of numbers repeats and can matter. That of a set of texts differs in every process."""
    if all(type(item) is int for item in items):
        return list(items)
    if any(type(item) not in (*_PLAIN, int, bytes) for item in items):
        raise Unsure("it uses a set of objects, which has no fixed order")
    return sorted(items, key=repr)


def _code_parts(code: types.CodeType) -> Iterable[object]:
    """Line numbers are left out, so that a comment does not run a function again."""
    arguments = (code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount)
    names = (code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars)
    return (code.co_code, code.co_exceptiontable, code.co_flags, code.co_consts, arguments, names)


def _function_parts(function: types.FunctionType) -> Iterable[object]:
    yield (function.__name__, function.__code__, function.__defaults__, function.__kwdefaults__, vars(function))
    for cell in function.__closure__ or ():
        yield None if cell == types.CellType() else cell.cell_contents
    # A library's decorator makes a function that has the library's globals.
    home = sys.modules.get(function.__globals__.get("__name__", ""))
    if home is None or _version(home) is None:
        yield [(name, function.__globals__[name]) for name in _names(function.__code__) if name in function.__globals__]


def _names(code: types.CodeType) -> list[str]:
    """The names in some code and in the code within it."""
    if indirect := _INDIRECT.intersection(code.co_names):
        raise Unsure(f"it uses {min(indirect)}, which can read anything")
    if opcode.opmap["IMPORT_NAME"] in code.co_code[::2]:
        raise Unsure(f"{code.co_name} has an import inside it")
    inner = (name for constant in code.co_consts if isinstance(constant, types.CodeType) for name in _names(constant))
    return [*code.co_names, *inner]


def _state(value: Any) -> object:
    """What an object holds."""
    if isinstance(value, types.MethodType):
        return (value.__func__, value.__self__)
    if isinstance(value, staticmethod | classmethod):
        return value.__func__
    if isinstance(value, property):
        return (value.fget, value.fset, value.fdel)
    # The state of NumPy's shared generator differs in every process. A replay shows whether the runs depend on it.
    if value is getattr(sys.modules.get("numpy.random.mtrand"), "_rand", None):
        return None
    if isinstance(value, functools._lru_cache_wrapper) and value.cache_info().currsize:
        raise Unsure("it uses a cache that is no longer empty")
    try:
        reduce = copyreg.dispatch_table.get(type(value))
        saved: Any = reduce(value) if reduce else value.__reduce_ex__(4)
    except Exception:
        raise Unsure(f"it uses a {type(value).__name__}, whose content cannot be read") from None
    # An object that is saved by its name alone, or by a class of the user's, may hold more than is saved.
    is_by_name = isinstance(saved, str)
    attributes = getattr(value, "__dict__", None) if is_by_name or _library_that_defines(type(value)) is None else None
    return (saved if is_by_name else (saved[1:3], [list(items or ()) for items in saved[3:5]]), attributes)


def _library_that_defines(value: Any) -> types.ModuleType | None:
    """The installed module that has this function or class under its own name. That may be a method of a hidden
    object, as `random.random` is."""
    for owner in (value, type(getattr(value, "__self__", None))):
        module = sys.modules.get(getattr(owner, "__module__", None) or "")
        if module is None or _version(module) is None:
            continue
        # The types of functions, methods and the like are built in, but have no name there.
        is_nameless = isinstance(value, type) and value.__flags__ & _IMMUTABLE_TYPE
        if is_nameless or vars(module).get(getattr(value, "__name__", "")) is value:
            return module
    return None


def _may_read(library: types.ModuleType, function: Any) -> bool:
    is_call_of_ours = library.__name__ in _CALLS
    return is_call_of_ours or function.__name__ in _INDIRECT or function.__name__.startswith(_READERS)


def _version(module: types.ModuleType) -> str | None:
    """That of a library, or `None` for a module of the user's."""
    package = module.__name__.partition(".")[0]
    if not is_installed(module):
        if "__getattr__" in vars(module):
            raise Unsure(f"the module {module.__name__} makes its attributes as they are asked for")
        return None
    if package.strip("_") not in _LIBRARIES or module.__name__.startswith(("scipy.io", "scipy.datasets")):
        raise Unsure(f"it uses the library {module.__name__}")
    return str(vars(sys.modules[package]).get("__version__"))


def is_installed(module: types.ModuleType) -> bool:
    """Whether it is Python's own or an installed package, and not a user's file that may have the same name."""
    file = vars(module).get("__file__")
    if file is None or module.__name__ == "__main__":
        return module.__name__.partition(".")[0] in {*sys.builtin_module_names, *sys.stdlib_module_names}
    path = Path(file)
    homes = (Path(functools.__file__).parent, Path(__file__).parent)
    return any(map(path.is_relative_to, homes)) or not {"site-packages", "dist-packages", "DLLs"}.isdisjoint(path.parts)
