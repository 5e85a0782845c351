"""What an author says of a heuristic, and what a call sets of it."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial, wraps
from typing import Any, Concatenate, TypeAlias, overload

from . import _parameters
from ._arguments import PatternLike, flag
from ._core import Search
from ._errors import InputError

#: A function of the search, and of any parameters that it declares.
Heuristic: TypeAlias = Callable[Concatenate[Search, ...], PatternLike]

#: The attributes of a function that hold what it declares.
REVISION, PARAMETERS = "_stopbench_revision", "_stopbench_parameters"


@overload
def heuristic(
    function: Heuristic,
    /,
    *,
    revision: str | int | None = None,
    parameters: Mapping[str, _parameters.Declared] | None = None,
    ends_by_itself: bool = False,
) -> Heuristic: ...
@overload
def heuristic(
    *,
    revision: str | int | None = None,
    parameters: Mapping[str, _parameters.Declared] | None = None,
    ends_by_itself: bool = False,
) -> Callable[[Heuristic], Heuristic]: ...
def heuristic(
    function: Heuristic | None = None,
    /,
    *,
    revision: str | int | None = None,
    parameters: Mapping[str, _parameters.Declared] | None = None,
    ends_by_itself: bool = False,
) -> Heuristic | Callable[[Heuristic], Heuristic]:
    """Says more about a heuristic, as in `@stopbench.heuristic(revision="3")`. A plain function works without it.

    Args:
        revision: Your own name for this version of the function. Its stored runs are reused, and its shards join, for
            as long as the revision stays the same, whatever libraries and files it uses. Change it whenever you
            change anything that the results depend on.
        parameters: The function's arguments after the search, each with its default, as in `{"tenure": 7}`. A value
            has the type of its default: an `int`, a `float`, a `bool` or a word. `Number(7, least=1)` gives a range,
            and `["random", "first"]` the words to choose from, with the default first.
        ends_by_itself: It is a construction or a descent, and its budget is only a safety limit.
    """
    if isinstance(revision, bool) or not isinstance(revision, str | int | None):
        raise TypeError(f'`revision=` is a text such as "3", not {revision!r}')
    if function is None:
        return partial(heuristic, revision=revision, parameters=parameters, ends_by_itself=ends_by_itself)
    if not callable(function):
        raise TypeError(f'heuristic() takes a function, not {function!r}; write @stopbench.heuristic(revision="3")')
    own = {} if parameters is None else _parameters.checked(parameters)
    defaults = {name: _parameters.default_of(parameter) for name, parameter in own.items()}
    by_position = _arguments_after_search(function, defaults) if own else []

    @wraps(function)
    def declared(search: Search, *values: Any, **by_name: Any) -> PatternLike:
        left_out = {name: value for name, value in defaults.items() if name not in by_position[: len(values)]}
        return function(search, *values, **(left_out | by_name))

    if not hasattr(function, "__name__"):
        declared.__name__ = getattr(function, "func", type(function)).__name__
    if revision is not None:
        setattr(declared, REVISION, str(revision))
    if own:
        setattr(declared, PARAMETERS, getattr(function, PARAMETERS, {}) | own)
    if flag("ends_by_itself", ends_by_itself) or getattr(function, "ends_by_itself", False):
        vars(declared)["ends_by_itself"] = True
    return declared


def _arguments_after_search(function: Heuristic, defaults: Mapping[str, object]) -> list[str]:
    """Their names. It refuses a parameter that is none of them, which would otherwise fail every run."""
    signature = inspect.signature(function)
    try:
        signature.bind_partial(None, **defaults)
    except TypeError as error:
        raise TypeError(f"`parameters=` does not fit the function's arguments {signature}: {error}") from None
    return list(signature.parameters)[1:]


@dataclass(frozen=True)
class Variant:
    """A function with some of its parameters set."""

    function: Heuristic
    #: Such as `tabu:tenure=3/15`.
    label: str


#: A name with any parameters, a function, or what `with_parameters` gives.
HeuristicLike: TypeAlias = str | Heuristic | Variant


def with_parameters(heuristic: HeuristicLike, /, **values: object) -> str | Variant:
    """A heuristic with parameters set, as in `with_parameters(tabu, tenure=3)`. A list of values makes a grid.

    It stands for the text `"tabu:tenure=3"`, but brings the function along, so that its defaults need not run too.
    """
    texts = [_parameters.as_text(name, value) for name, value in values.items()]
    if isinstance(heuristic, str):
        return ":".join([heuristic, *texts])
    variant = heuristic if isinstance(heuristic, Variant) else Variant(heuristic, name_of(heuristic))
    return Variant(variant.function, ":".join([variant.label, *texts]))


def name_of(function: object) -> str:
    if not callable(function):
        raise TypeError(f"a heuristic is a name or a function of the search, not {function!r}")
    name = getattr(function, "__name__", None)
    if not isinstance(name, str):
        raise InputError(f"a heuristic is known by its __name__, and {function!r} has none; set its __name__")
    if name != name.strip() or any(mark in name for mark in ",:="):
        raise InputError(f"the heuristic's name {name!r} holds a comma, a colon, an equals sign or an outer space")
    return name
