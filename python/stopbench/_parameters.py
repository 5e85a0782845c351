"""A Python heuristic's parameters: what it declares, and what a call sets."""

import math
import numbers
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeAlias

from . import _arguments as arguments
from ._errors import InputError

#: What separates a heuristic's name from its parameters, and one value from the next.
MARKS = ",:=/"
#: The library holds a number as a float, which is exact for whole numbers up to this.
_LARGEST_WHOLE = 2**53


@dataclass(frozen=True)
class Number:
    """A parameter with a range, as in `parameters={"tenure": stopbench.Number(7, least=1, most=100)}`.

    If its default is an `int`, it takes only whole numbers.
    """

    __module__ = "stopbench"
    default: float
    least: float = -math.inf
    most: float = math.inf


#: A number or a `Number`, a truth value, a word, or the words to choose from, of which the first is the default.
Declared: TypeAlias = float | Number | bool | str | Sequence[str]
#: The same once it is checked.
Parameter: TypeAlias = Number | bool | str | tuple[str, ...]


def checked(parameters: Mapping[str, Declared]) -> dict[str, Parameter]:
    if not isinstance(parameters, Mapping):
        raise TypeError(f'`parameters=` is written as in {{"tenure": 7}}, not {parameters!r}')
    for name in parameters:
        if not (isinstance(name, str) and name.isidentifier()):
            raise InputError(f"a parameter is named as the function's argument is, and cannot be named {name!r}")
    return {name: _checked(name, declared) for name, declared in parameters.items()}


def _checked(name: str, declared: Any) -> Parameter:
    if isinstance(declared, bool):
        return declared
    if isinstance(declared, str):
        return _word(name, declared)
    if isinstance(declared, list | tuple) and declared and all(isinstance(word, str) for word in declared):
        return tuple(_word(name, word) for word in declared)
    number = declared if isinstance(declared, Number) else Number(declared)
    if not all(map(arguments.is_number, (number.default, number.least, number.most))):
        raise TypeError(
            f"the parameter {name} is declared by its default, a stopbench.Number or a list of words, "
            f'not {declared!r}; a grid is given where it is run, as in "heuristic:{name}=1/2"'
        )
    if not number.least <= number.default <= number.most:
        raise InputError(f"the default of {name} is {number.default}, and not from {number.least} to {number.most}")
    default = int(number.default) if isinstance(number.default, numbers.Integral) else float(number.default)
    if isinstance(default, int) and abs(default) > _LARGEST_WHOLE:
        raise InputError(f"the default of {name} is {default}; a whole number can be at most 2**53")
    return Number(default, float(number.least), float(number.most))


def _word(name: str, word: str) -> str:
    if not word or word != word.strip() or any(mark in word for mark in MARKS):
        raise InputError(
            f"{name} cannot be {word!r}; a word is not empty, and holds no outer space and none of {MARKS}"
        )
    return word


def default_of(parameter: Parameter) -> object:
    if isinstance(parameter, Number):
        return parameter.default
    return parameter[0] if isinstance(parameter, tuple) else parameter


def assignments(label: str) -> Iterator[tuple[str, str]]:
    """Each parameter of a text such as `tabu:tenure=3/15`, with each of its values."""
    for part in re.split("[:,]", label)[1:]:
        name, _, values = part.partition("=")
        yield from ((name.strip(), value.strip()) for value in values.split("/"))


def as_text(name: str, values: object) -> str:
    """`name=value`, or `name=3/15` for a list of values."""
    words = []
    for value in arguments.several(values):
        if isinstance(value, bool):
            words.append(str(value).lower())
        elif arguments.is_number(value):
            words.append(str(int(value)) if isinstance(value, numbers.Integral) else repr(float(value)))
        elif isinstance(value, str):
            words.append(_word(name, value))
        else:
            raise TypeError(f"{name} takes a number, a truth value, a word or a list of them, not {value!r}")
    if not words:
        raise InputError(f"{name} is given no value")
    return f"{name}={'/'.join(words)}"


def for_library(
    heuristic: str, parameters: Mapping[str, Parameter], labels: Iterable[str]
) -> list[tuple[str, tuple[float, float, float] | list[str]]]:
    """Each parameter as a range or a choice, against which the library checks the values that `labels` set."""
    given = [assignment for label in labels for assignment in assignments(label)]
    return [
        (name, _range_or_choice(heuristic, name, parameter, [value for key, value in given if key == name]))
        for name, parameter in parameters.items()
    ]


def _range_or_choice(
    heuristic: str, name: str, parameter: Parameter, values: list[str]
) -> tuple[float, float, float] | list[str]:
    if isinstance(parameter, bool):
        return [str(parameter).lower(), str(not parameter).lower()]
    if isinstance(parameter, str):
        return list(dict.fromkeys([parameter, *filter(None, values)]))
    if isinstance(parameter, tuple):
        return list(parameter)
    if isinstance(parameter.default, int) and (wrong := next(filter(_is_not_whole, values), None)):
        raise InputError(
            f'{heuristic}: {name} cannot be "{wrong}"; it takes whole numbers up to 2**53, because its default is '
            f"written {parameter.default} and not {parameter.default}.0"
        )
    return (parameter.default, parameter.least, parameter.most)


def _is_not_whole(text: str) -> bool:
    """What is no number at all is left for the library to refuse."""
    try:
        return not float(text).is_integer() or abs(Decimal(text)) > _LARGEST_WHOLE
    except ValueError:
        return False


def as_declared(parameter: Parameter, value: Any) -> object:
    """A value from the library, in the type of the parameter's default."""
    if isinstance(parameter, bool):
        return value == "true"
    return int(value) if isinstance(parameter, Number) and isinstance(parameter.default, int) else value
