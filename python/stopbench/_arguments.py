"""Checking single arguments, and turning them into what the library takes."""

import csv
import math
import numbers
import re
from collections.abc import Iterable, Mapping, Set
from datetime import timedelta
from typing import Any, TypeAlias

from ._core import Pattern, Stops
from ._errors import InputError

#: A station, a column or a sheet. A number is a code, and is matched as text.
Name: TypeAlias = str | int
Names: TypeAlias = Name | Iterable[Name]
#: `"101,111"`, or for each train a 0/1 string, a row of 0s and 1s, or its `Stops`.
PatternLike: TypeAlias = Pattern | str | Iterable[str | Stops | Iterable[int]]

#: Thirty years is as good as no limit, and can still be added to a clock.
_LONGEST_SECONDS = 1e9


def is_number(value: object) -> bool:
    """Whether it is a real number of Python's or NumPy's. A truth value is not, and nor is a time span."""
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and type(value).__name__ != "timedelta64"


def number(setting: str, value: Any) -> float:
    if not is_number(value):
        raise TypeError(f"`{setting}=` takes a number, not {value!r}")
    return float(value)


def optional_number(setting: str, value: object) -> float | None:
    return None if value is None else number(setting, value)


def whole(setting: str, value: object, least: int = 0, most: int = 2**32 - 1) -> int:
    if not (is_number(value) and isinstance(value, numbers.Integral)):
        raise TypeError(f"`{setting}=` takes a whole number, not {value!r}")
    if not least <= int(value) <= most:
        raise InputError(f"`{setting}=` cannot be {value}; it must be from {least} to {most}")
    return int(value)


def flag(setting: str, value: object) -> bool:
    if value is not None and value not in (True, False):
        raise TypeError(f"`{setting}=` takes True or False, not {value!r}")
    return bool(value)


def choice(setting: str, value: object, allowed: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise InputError(f"`{setting}=` cannot be {value!r}; it takes {', '.join(map(repr, allowed))}")
    return value


def several(value: object) -> list[Any]:
    """The items of a collection; or else the value alone, and nothing for `None`."""
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def name(value: Any) -> str:
    """A label as text. The codes 7 and 7.0 are the same."""
    return str(int(value)) if is_number(value) and float(value).is_integer() else str(value)


def names(value: object) -> list[str]:
    """A list of names. One string is split at its commas, as on the command line."""
    if isinstance(value, str):
        return [item.strip() for item in next(csv.reader([value], skipinitialspace=True), [])]
    return [name(item) for item in several(value)]


def pairs(setting: str, value: object, example: str) -> list[tuple[Any, Any]]:
    """The items of a mapping, or a list of pairs."""
    items = list(value.items()) if isinstance(value, Mapping) else [several(item) for item in several(value)]
    if any(len(item) != 2 for item in items):
        raise TypeError(f"`{setting}=` is written as in {example}")
    return [(first, second) for first, second in items]


def time_of_day(setting: str, value: object) -> int:
    """The seconds from midnight."""
    match = re.fullmatch(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?", str(value).strip())
    if match is None:
        raise InputError(f"`{setting}=` cannot be {value!r}; it takes a time such as '06:30'")
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    return 3600 * hours + 60 * minutes + seconds


def seconds(setting: str, value: object) -> timedelta:
    if not 0 < (time := number(setting, value)) < math.inf:
        raise InputError(f"`{setting}=` is a number of seconds above 0")
    return timedelta(seconds=min(time, _LONGEST_SECONDS))


def seed(value: object) -> int:
    return whole("seed", value, most=2**64 - 1)


def budget(given_seed: int, effort: float, time_limit: float | None) -> dict[str, object]:
    time = None if time_limit is None else seconds("time_limit", time_limit)
    if time is not None and effort != 1:
        raise InputError("`time_limit=` replaces the counted work, so it cannot be given with `effort=`")
    return {"seed": seed(given_seed), "effort": number("effort", effort), "time_limit": time}


def as_pattern(value: Any, stations: int) -> Pattern:
    """A pattern from any of the forms of `PatternLike`. Whether it fits the line is checked where it is used."""
    if isinstance(value, Pattern):
        return value
    if isinstance(value, str):
        return Pattern.parse(value)
    if not isinstance(value, Iterable) or isinstance(value, Mapping | Stops) or hasattr(value, "columns"):
        raise TypeError(f"a pattern is a Pattern or a 0/1 string for each train, not {type(value).__name__}")
    trains = _as_list(value)
    if trains and all(isinstance(train, Stops) for train in trains):
        return Pattern(stations, trains)
    return pattern_of_rows(trains)


def pattern_of_rows(rows: Any) -> Pattern:
    if isinstance(rows, str | Mapping) or hasattr(rows, "columns"):
        raise TypeError(f"a pattern's array has a row of 0s and 1s for each train, and is no {type(rows).__name__}")
    return Pattern.parse(",".join(map(_digits, _as_list(rows))))


def _as_list(rows: Any) -> list[Any]:
    """An array's own method is far quicker than going through its cells."""
    return list(rows.tolist() if hasattr(rows, "tolist") else rows)


def _digits(train: object) -> str:
    if isinstance(train, str):
        return train
    if isinstance(train, Iterable) and not isinstance(train, Mapping | Set | Stops):
        marks = list(train)
        if all(mark in (0, 1) for mark in marks):
            return "".join("1" if mark else "0" for mark in marks)
    raise InputError(f"a pattern's train is a string or a row of 0s and 1s, not {train!r}")
