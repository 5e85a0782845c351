"""A hash of all that a Python heuristic can reach, so that its stored runs are reused only while that stands.

It reads the live objects and not their files, so a notebook's cells count, and so does a module that was edited but
not reloaded. From the function it follows code, defaults, closures, globals, classes and modules. It fails safe:
only what is listed here is understood, and anything else raises `Unsure`, after which the function runs again.
"""

import dis
import functools
import hashlib
import importlib
import sys
import types
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from . import _core

#: Libraries that compute and read nothing outside the process, but for the names below. Their version stands for
#: their code.
_TRUSTED = frozenset(
    "__future__ _bisect _collections _functools _heapq _operator _random _statistics abc array bisect builtins cmath "
    "collections copy fractions functools heapq itertools math numpy operator random statistics stopbench time "
    "typing".split()
)
#: Built-in functions that read files, or reach objects by names that the code does not spell out.
_OPEN_BUILTINS = frozenset(
    "open input eval exec compile globals locals vars getattr hasattr dir __import__ breakpoint".split()
)
#: Attributes that do the same, on any object.
_OPEN_ATTRIBUTES = frozenset(
    "__dict__ __globals__ __builtins__ __getattribute__ __subclasses__ __loader__ __spec__ __self__ __doc__ "
    "f_globals f_locals f_builtins f_back".split()
)
#: Functions of the trusted libraries that do the same.
_OPEN_FUNCTIONS = _OPEN_BUILTINS | frozenset(
    "attrgetter methodcaller load loadtxt genfromtxt fromfile fromregex memmap open_memmap DataSource NpzFile "
    "load_library read_array get_type_hints score solve plan timetable run".split()
)
_SCALARS = (type(None), type(...), bool, int, float, complex, str, bytes, range, _core.Stops, _core.Pattern)
#: What Python puts in every class, and that says nothing of its behaviour.
_CLASS_FURNITURE = frozenset("__dict__ __weakref__ __doc__ __module__ __firstlineno__ __annotations__".split())
_CACHED_FUNCTION = type(functools.cache(len))


class Unsure(Exception):
    """The function can reach something that cannot be hashed. The text completes "because ..."."""


def of(function: object) -> str:
    """A text that changes whenever the function's results may."""
    walk = _Walk()
    walk.write(sys.version, _hash_of_package())
    try:
        walk.add(function, "it")
        walk.add_module_attributes()
    except RecursionError:
        raise Unsure("it uses data that is nested too deeply to hash") from None
    return walk.digest.hexdigest()


def _package_files() -> dict[Path, int]:
    files = [*sorted(Path(__file__).parent.glob("*.py")), Path(_core.__file__)]
    return {file: file.stat().st_mtime_ns for file in files}


_FILES_AT_IMPORT = _package_files()


@functools.cache
def _hash_of_package() -> str:
    """The search that a function is handed is part of what it does."""
    if _package_files() != _FILES_AT_IMPORT:
        raise Unsure("stopbench was installed again after it was imported")
    return hashlib.sha256(b"".join(file.read_bytes() for file in _FILES_AT_IMPORT)).hexdigest()


def _is_installed(module: types.ModuleType) -> bool:
    """Whether it is Python's own or an installed package, and not a user's file that may have the same name."""
    file = vars(module).get("__file__")
    if file is None:
        return module.__name__.partition(".")[0] in {*sys.builtin_module_names, *sys.stdlib_module_names}
    path = Path(file)
    homes = (Path(functools.__file__).parent, Path(__file__).parent)
    return any(map(path.is_relative_to, homes)) or not {"site-packages", "dist-packages", "DLLs"}.isdisjoint(path.parts)


def _is_trusted(module: types.ModuleType) -> bool:
    return module.__name__.partition(".")[0] in _TRUSTED and _is_installed(module)


def _library_of(value: object) -> types.ModuleType | None:
    """The trusted module in which a function or a class is found under its own name."""
    module_name, name = getattr(value, "__module__", None), getattr(value, "__name__", None)
    module = sys.modules.get(module_name) if isinstance(module_name, str) else None
    if module is not None and isinstance(name, str) and vars(module).get(name) is value and _is_trusted(module):
        return module
    return None


class _Walk:
    """Hashes objects. Each `what` names an object for the user, should it prove unhashable."""

    def __init__(self) -> None:
        self.digest = hashlib.sha256()
        #: Each object's number in the walk. The object is kept too, so that its id is not given to another.
        self._seen: dict[int, tuple[int, object]] = {}
        self._modules: list[types.ModuleType] = []
        #: Every attribute that any code has named. Of a module, only these can be reached.
        self._attributes: set[str] = set()

    def write(self, *parts: object) -> None:
        self.digest.update(ascii(parts).encode())

    def add(self, value: Any, what: str) -> None:
        kind = type(value)
        if kind in _SCALARS:
            # Python refuses to write a huge number in decimal.
            return self.write(kind.__name__, hex(value) if kind is int else value)
        if kind in (tuple, frozenset):
            return self._add_collection(value, what)
        if id(value) in self._seen:
            return self.write("again", self._seen[id(value)][0])
        self._seen[id(value)] = (len(self._seen), value)
        if kind in (list, set, dict):
            self._add_collection(value, what)
        elif kind is types.CodeType:
            self._add_code(value)
        elif kind is types.ModuleType:
            self._add_module(value)
        elif callable(value) and (library := _library_of(value)) is not None:
            if value.__name__ in _OPEN_FUNCTIONS:
                raise Unsure(f"it may use {library.__name__}.{value.__name__}, which can read what is not hashed")
            self.write("library", library.__name__, value.__name__, self._version(library))
        elif kind is types.FunctionType:
            self._add_function(value)
        elif isinstance(value, type):
            self._add_class(value, what)
        else:
            self._add_object(value, what)

    def add_module_attributes(self) -> None:
        """Each attribute can bring more code, and so more names and more modules."""
        done: set[tuple[int, str]] = set()
        while waiting := sorted({(k, name) for k in range(len(self._modules)) for name in self._attributes} - done):
            done.update(waiting)
            for position, name in waiting:
                module = self._modules[position]
                # NumPy imports its parts when they are first asked for.
                is_lazy = module.__name__ == "numpy" and name in getattr(module, "__all__", ())
                if name in vars(module) or is_lazy:
                    self.write("attribute", position, name)
                    self.add(getattr(module, name), f"{module.__name__}.{name}")

    def _add_all(self, tag: str, values: Iterable[object], what: str) -> None:
        self.write(tag)
        for value in values:
            self.add(value, what)
        self.write("end")

    def _add_collection(self, collection: Any, what: str) -> None:
        items = collection.items() if isinstance(collection, dict) else collection
        if isinstance(collection, set | frozenset):
            # The order of a set of numbers repeats and can matter. That of a set of texts differs in every process.
            if any(type(item) not in _SCALARS for item in collection):
                raise Unsure(f"{what} holds a set of objects, which has no fixed order")
            if any(type(item) is not int for item in collection):
                items = sorted(collection, key=repr)
        self._add_all(type(collection).__name__, items, what)

    def _version(self, library: types.ModuleType) -> object:
        return vars(sys.modules[library.__name__.partition(".")[0]]).get("__version__")

    def _add_module(self, module: types.ModuleType) -> None:
        if _is_trusted(module):
            self.write(self._version(module))
        elif _is_installed(module) or "__getattr__" in vars(module):
            raise Unsure(f"it uses the module {module.__name__}, which can read what is not hashed")
        self.write("module", module.__name__)
        self._modules.append(module)

    def _add_code(self, code: types.CodeType) -> None:
        """Line numbers are left out, so that a comment above a function does not run it again."""
        self.write("code", code.co_code, code.co_exceptiontable, code.co_flags, code.co_names, code.co_varnames)
        self.write(
            code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_freevars, code.co_cellvars
        )
        self._add_all("constants", code.co_consts, code.co_name)

    def _add_function(self, function: types.FunctionType) -> None:
        name = function.__qualname__
        self.write("function", function.__name__, name)
        self.add(function.__code__, name)
        self._add_all("defaults", (function.__defaults__, function.__kwdefaults__), f"a default of {name}")
        self._add_collection(vars(function), f"an attribute of {name}")
        for variable, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
            try:
                contents = cell.cell_contents
            except ValueError:
                self.write("unset")
            else:
                self.add(contents, variable)
        self._add_names(function.__code__, function)

    def _add_names(self, code: types.CodeType, function: types.FunctionType) -> None:
        """The globals that the code reads, and the modules that it imports."""
        self._attributes.update(code.co_names)
        if open_attributes := _OPEN_ATTRIBUTES.intersection(code.co_names):
            raise Unsure(f"it uses {min(open_attributes)}, which can reach what is not hashed")
        instructions = [one for one in dis.get_instructions(code) if one.opname != "EXTENDED_ARG"]
        for position, instruction in enumerate(instructions):
            name = instruction.argval
            if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS"):
                self._add_global(name, function)
            elif instruction.opname == "IMPORT_NAME":
                # The level of a relative import is loaded two instructions before.
                self._add_import(name, is_relative=instructions[position - 2].argval != 0)
        for constant in code.co_consts:
            if isinstance(constant, types.CodeType):
                self._add_names(constant, function)

    def _add_global(self, name: str, function: types.FunctionType) -> None:
        for scope in (function.__globals__, function.__builtins__):
            if name in scope:
                if scope is function.__builtins__ and name in _OPEN_BUILTINS:
                    raise Unsure(f"it uses {name}, which can read what is not hashed")
                return self.add(scope[name], name)
        self.write("undefined", name)

    def _add_import(self, name: str, *, is_relative: bool) -> None:
        package = name.partition(".")[0]
        if is_relative or package not in _TRUSTED:
            raise Unsure(f"it imports {name or 'a module'} inside a function; import it at the top")
        try:
            self._add_all("import", map(importlib.import_module, (package, name)), name)
        except ImportError:
            raise Unsure(f"it imports {name}, which is missing") from None

    def _add_class(self, kind: type, what: str) -> None:
        module = sys.modules.get(kind.__module__)
        if type(kind) is not type or (module is not None and module.__name__ != "__main__" and _is_installed(module)):
            raise Unsure(f"{what} needs the class {kind.__name__}, which cannot be hashed")
        self.write("class", kind.__qualname__)
        self._add_all("bases", kind.__bases__, what)
        for name, member in vars(kind).items():
            if name not in _CLASS_FURNITURE:
                self.write(name)
                self.add(member, f"{kind.__name__}.{name}")

    def _add_object(self, value: Any, what: str) -> None:
        kind, numpy = type(value), sys.modules.get("numpy")
        parts: Iterable[object]
        if kind is functools.partial:
            parts = (value.func, value.args, value.keywords, vars(value))
        elif kind is types.MethodType:
            parts = (value.__func__, value.__self__)
        elif kind in (staticmethod, classmethod):
            parts = (value.__func__,)
        elif kind is property:
            parts = (value.fget, value.fset, value.fdel)
        elif kind is _CACHED_FUNCTION and value.cache_info().currsize == 0:
            parts = (value.__wrapped__,)
        elif numpy is not None and (kind is numpy.ndarray or isinstance(value, numpy.number | numpy.bool_)):
            if value.dtype.hasobject:
                raise Unsure(f"{what} is an array of objects, which cannot be hashed")
            parts = (str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest(), numpy.__version__)
        elif _has_only_attributes(value):
            parts = (kind, vars(value))
        else:
            raise Unsure(f"{what} holds a {kind.__name__}, which cannot be hashed")
        self._add_all(kind.__name__, parts, what)


def _has_only_attributes(value: object) -> bool:
    """Whether its class and its `__dict__` are all there is to it, as they are for a plain class of the user's."""
    classes = type(value).__mro__[:-1]
    is_plain = all(_library_of(kind) is None and "__slots__" not in vars(kind) for kind in classes)
    is_python = all(isinstance(vars(kind).get("__new__"), staticmethod | None) for kind in classes)
    return bool(classes) and is_plain and is_python and hasattr(value, "__dict__")
