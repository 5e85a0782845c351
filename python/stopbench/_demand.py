"""Reading the demand: from a file, a matrix in memory, or a pandas table.

A nested list or an array is taken cell for cell. A pandas table goes through the library's reader, as a file does,
so that labels are matched, totals are left out and rows are filtered in one way only.
"""

import csv
import json
import os
import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeAlias

from . import _arguments as arguments
from ._core import Scenario
from ._errors import Error, InputError
from ._waiting import wait_for

#: A path, a nested list, a NumPy array or a pandas table. The last two cannot be named, as they may be missing.
DemandLike: TypeAlias = str | os.PathLike[str] | Iterable[Any]

_NAME = "demand"
_FLAGS = ("count_rows", "counts", "allow_unbalanced")
_FILE_SETTINGS = ("sheet", "encoding", "decimal")
#: In a file a blank means no trips. A missing value is written as this, which is refused wherever it is read.
_MISSING = "NaN"


def read(demand: DemandLike, options: Mapping[str, Any]) -> tuple[Scenario, list[str]]:
    """The line, and remarks on what was read."""
    stations, settings = stations_in(options), table_settings(options)
    if isinstance(demand, str | os.PathLike):
        scenario = _from_file(Path(demand), stations, settings)
        return scenario, scenario.remarks()
    for key in _FILE_SETTINGS:
        if key in settings:
            raise InputError(f"`{key}=` is for a file, and this demand is not one")
    # Nobody can hold a pandas table without having imported pandas.
    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(demand, pandas.Series):
        return _from_frame(demand.to_frame("trips" if demand.name is None else demand.name), stations, settings)
    if pandas is not None and isinstance(demand, pandas.DataFrame):
        return _from_frame(demand, stations, settings)
    return _from_matrix(demand, stations, settings), []


def stations_in(options: Mapping[str, Any]) -> list[str]:
    if isinstance(options.get("stations"), set | frozenset):
        raise TypeError("`stations=` gives the order of the line, so it cannot be a set")
    return arguments.names(options.get("stations"))


def table_settings(options: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that were given, as the keys of an instance file's `[table]`."""
    settings: dict[str, Any] = {key: str(options[key]) for key in ("sheet", "encoding") if options.get(key) is not None}
    if (mark := options.get("decimal")) is not None:
        mark = arguments.choice("decimal", mark, ("point", "comma", ".", ","))
        settings["decimal"] = {".": "point", ",": "comma"}.get(mark, mark)
    if (direction := options.get("direction")) is not None:
        settings["direction"] = arguments.choice("direction", direction, ("both", "forward", "backward"))
    if (columns := options.get("columns")) is not None:
        settings["columns"] = arguments.names(columns)
    settings |= {key: True for key in _FLAGS if arguments.flag(key, options.get(key))}
    if renames := arguments.pairs("rename", options.get("rename"), '{"name in the table": "name on the line"}'):
        settings["rename"] = {arguments.name(in_table): arguments.name(on_line) for in_table, on_line in renames}
    where = options.get("where")
    if isinstance(where, Mapping):
        settings["where"] = {str(column): arguments.names(arguments.several(kept)) for column, kept in where.items()}
    elif where is not None:
        settings["where"] = [str(condition) for condition in arguments.several(where)]
    return settings


def _from_file(path: Path, stations: list[str], settings: Mapping[str, Any]) -> Scenario:
    return wait_for(lambda call: Scenario.read(call, path, stations, json.dumps(settings)), threads=1)


def _from_matrix(matrix: Any, stations: list[str], settings: Mapping[str, Any]) -> Scenario:
    """`stations` names the rows. Otherwise they are numbered from 1, as those of a file without labels are."""
    if others := sorted(settings.keys() - {"direction"}):
        raise InputError(f"`{others[0]}=` is for a file or a DataFrame; a list or an array is a square matrix")
    if getattr(getattr(matrix, "dtype", None), "kind", "O") not in "iufO":
        raise InputError(f"demand holds values of type {matrix.dtype}; trips must be numbers")
    rows = _as_list(matrix)
    if rows is None:
        kinds = "a path, a nested list, a NumPy array or a pandas table"
        raise TypeError(f"demand must be {kinds}, not {type(matrix).__name__}")
    trips = [_trips(row, number) for number, row in enumerate(rows, start=1)]
    for origin, row in enumerate(trips):
        ignored = {"forward": range(origin), "backward": range(origin, len(row))}.get(settings.get("direction", ""), ())
        row[:] = [0.0 if destination in ignored else cell for destination, cell in enumerate(row)]
    return Scenario(_NAME, stations or [str(number) for number in range(1, len(trips) + 1)], trips)


def _as_list(value: Any) -> Sequence[Any] | None:
    """The masked cells of a NumPy array become `None`. A Series is no list, as its labels may be in any order."""
    items = value.tolist() if hasattr(value, "tolist") and not hasattr(value, "index") else value
    return items if isinstance(items, list | tuple) else None


def _trips(row: object, number: int) -> list[float]:
    """The library checks their count and their values."""
    cells = _as_list(row)
    if cells is None:
        raise InputError(f"demand must be a square matrix, but its row {number} is of type {type(row).__name__}")
    for column, cell in enumerate(cells, start=1):
        if type(cell) not in (int, float, Decimal) and not arguments.is_number(cell):
            raise InputError(f"demand row {number}, column {column} is {cell!r}; trips must be numbers")
    return [float(cell) for cell in cells]


def _from_frame(frame: Any, stations: list[str], settings: Mapping[str, Any]) -> tuple[Scenario, list[str]]:
    if frame.columns.nlevels > 1:
        raise InputError("the DataFrame has several levels of column labels; keep one")
    index, columns = frame.index, list(frame.columns)
    has_headings = columns != list(range(len(columns))) or frame.columns.name is not None
    is_square = len(index) == len(columns) and set(index) == set(columns)
    if is_square and not has_headings and not set(stations) <= set(map(str, columns)):
        return _from_matrix(frame.to_numpy(), stations, settings), []
    # Whole numbers without a name only count the rows, unless they are the columns' labels too.
    has_labels = is_square or index.nlevels > 1 or index.dtype.kind not in "iu" or index.name is not None
    if has_labels and (is_square or index.name is None or index.name not in columns):
        # An empty corner marks a matrix, and only a pivot table has a name for its columns.
        is_matrix = is_square or frame.columns.name is not None
        corner = ["" if name is None or is_matrix else name for name in index.names]
        frame, columns = frame.reset_index(allow_duplicates=True), corner + columns
    cells = frame.astype(object).where(frame.notna(), _MISSING).itertuples(index=False, name=None)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{_NAME}.csv")
        with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
            writer = csv.writer(file, quoting=csv.QUOTE_ALL)
            writer.writerows([map(arguments.name, columns)] if has_headings or has_labels else [])
            writer.writerows([_text(cell) for cell in row] for row in cells)
        try:
            scenario = _from_file(path, stations, {**settings, "encoding": "utf-8", "decimal": "point"})
        except Error as error:
            shown = "the DataFrame, counting its labels" if has_headings or has_labels else "the DataFrame"
            advice = "; if a missing value means no trips, use fillna(0)" if f'"{_MISSING}"' in str(error) else ""
            raise type(error)(str(error).replace(str(path), shown) + advice) from None
    return scenario, [remark.replace(str(path), "the DataFrame") for remark in scenario.remarks()]


def _text(cell: object) -> object:
    """A column of codes turns into floats once it has a missing value, and 7.0 must still be the station 7."""
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell
