"""What the calls return. Each prints as the command does, turns into DataFrames, and shows itself in a notebook."""

import json
import os
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _core, _parameters, _table
from ._errors import FileError
from ._table import Table
from ._waiting import wait_for

if TYPE_CHECKING:
    import pandas


class Solution:
    """A pattern, with what is known of its quality."""

    def __init__(self, facts: Mapping[str, Any], chart: str, method: str, remarks: list[str]) -> None:
        #: The score.
        self.z: float = facts["z"]
        #: One 0/1 string for each train.
        self.pattern: list[str] = facts["pattern"]
        #: Whether it is proven that no pattern scores less.
        self.proven: bool = facts["proven"]
        #: No pattern scores less than this. Heuristics give none.
        self.lower_bound: float | None = facts["lower_bound"]
        #: How far below Z the optimum can be, as a share of Z, if there is a lower bound.
        self.gap: float | None = facts["gap"]
        #: Whether the method was stopped before its own end.
        self.cut_short: bool = facts["cut_short"]
        #: The score if every train stopped everywhere.
        self.z_max: float = facts["z_max"]
        self.stations: list[str] = facts["stations"]
        self.method = method
        #: What was read and what was left out.
        self.remarks = remarks
        self._chart = chart

    @property
    def stops(self) -> Table:
        """A row for each station, and for each train whether it stops there."""
        trains = [f"train {number}" for number in range(1, len(self.pattern) + 1)]
        rows = ([name, *(train[at] == "1" for train in self.pattern)] for at, name in enumerate(self.stations))
        return Table(["station", *trains], rows)

    def to_pandas(self) -> "pandas.DataFrame":
        """`stops` as a DataFrame."""
        return self.stops.to_pandas()

    def __repr__(self) -> str:
        quality = "proven optimal" if self.proven else "not proven optimal"
        if self.gap is not None and not self.proven:
            quality += f"; lower bound {self.lower_bound:.10g}, gap {self.gap:.2%}"
        return "\n".join([f"{self._chart}method   {self.method}, {quality}", *self.remarks])

    def _repr_html_(self) -> str:
        return _table.block(_table.preformatted(repr(self)))


class _Rendered:
    """What a plan or a timetable shows and writes. A pickle holds this in place of the library's own object."""

    def __init__(self, core: "_Core") -> None:
        self._text, self._chart = core.text(), core.chart()
        with tempfile.TemporaryDirectory() as folder:
            wait_for(lambda call: core.write(call, Path(folder)))
            files = filter(Path.is_file, Path(folder).rglob("*"))
            self._files = {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}

    def text(self) -> str:
        return self._text

    def chart(self) -> str:
        return self._chart

    def write(self, _call: _core.Call, folder: Path) -> None:
        try:
            for name, content in self._files.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(content)
        except OSError as error:
            raise FileError(f"{error.filename or folder}: {error.strerror}") from error


_Core: TypeAlias = _core.Study | _core.TimetableStudy | _core.Results | _Rendered


class _Report(ABC):
    """A result that has a main table, a chart, a printed form and a folder of files."""

    def __init__(self, core: _Core, remarks: list[str]) -> None:
        self._report = core
        #: What was read, reused or left out.
        self.remarks = remarks

    @abstractmethod
    def _main_table(self) -> Table: ...

    def _shown_table(self) -> Table:
        return self._main_table()

    def to_pandas(self) -> "pandas.DataFrame":
        """The main table as a DataFrame. Each of the other tables has a `to_pandas` of its own."""
        return self._main_table().to_pandas()

    def chart(self) -> str:
        """The chart that a notebook shows, as SVG."""
        return self._report.chart()

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Writes the page, the charts and the tables, as the command does."""
        wait_for(lambda call: self._report.write(call, Path(folder)))

    def __getstate__(self) -> dict[str, Any]:
        is_rendered = isinstance(self._report, _Rendered)
        return vars(self) if is_rendered else vars(self) | {"_report": _Rendered(self._report)}

    def __repr__(self) -> str:
        return "\n".join([self._report.text().rstrip(), *self.remarks])

    def _repr_html_(self) -> str:
        text = self._report.text().rstrip()
        # Each printed report ends with a paragraph of its verdict and its cautions.
        tables, _, verdict = text.rpartition("\n\n")
        return _table.block(
            self._shown_table()._repr_html_(),
            _table.image(self.chart(), "The chart of these results"),
            _table.paragraphs([*verdict.splitlines(), *self.remarks]),
            _table.folded("All the tables", tables),
        )


class Plan(_Report):
    """A proposal for each gamma, against one baseline. Its main table is `proposals`."""

    def __init__(self, core: _core.Study, remarks: list[str]) -> None:
        super().__init__(core, remarks)
        facts = json.loads(core.json())
        self.stations: list[str] = facts["stations"]
        #: Today's pattern, or every train stopping everywhere if none was given.
        self.baseline: list[str] = facts["baseline"].split(",")
        columns = ["gamma", "z", "z_baseline", "gain_percent", "timetable_gain_percent", "worse_off_percent"]
        columns += ["proven", "lower_bound", "z_without_rules", "pattern"]
        #: A row for each gamma.
        self.proposals = Table(columns, ([proposal[key] for key in columns] for proposal in facts["proposals"]))
        by_gamma = zip(self.proposals["gamma"], facts["fairness"], strict=True)
        #: Who gains and who loses: a row for each gamma and station.
        self.by_station = Table(
            ["gamma", "station", "trips", "minutes_saved", "hours_saved"],
            ([gamma, *row] for gamma, rows in by_gamma for row in rows),
        )

    def _main_table(self) -> Table:
        return self.proposals

    def _shown_table(self) -> Table:
        # The chart shows the patterns.
        return _without(self.proposals, "pattern")


class Timetable(_Report):
    """A timetable that has passed the check. Its main table is `calls`."""

    def __init__(self, core: _core.TimetableStudy, remarks: list[str]) -> None:
        super().__init__(core, remarks)
        facts = json.loads(core.json())
        #: The passenger-minutes that it costs.
        self.z: float = facts["z"]
        #: Those of today's stops, or of all-stop trains, timed alike; `None` if they have no timetable.
        self.z_baseline: float | None = facts["z_baseline"]
        self.gain_percent: float | None = facts["gain_percent"]
        #: One 0/1 string for each train.
        self.pattern: list[str] = facts["pattern"]
        self.stations: list[str] = facts["stations"]
        self.trains: list[str] = facts["trains"]
        #: The non-stop seconds of each section.
        self.run_times: list[int] = facts["run_times"]
        #: For each train, its `station`, `stop`, `arrival` and `departure` at every station on its way.
        self.timetable: list[list[dict[str, Any]]] = facts["timetable"]
        self.cut_short: bool = facts["cut_short"]
        rows = []
        for train, calls, loads in zip(self.trains, self.timetable, core.loads(), strict=True):
            load_from = dict(zip(self.stations, loads, strict=False))
            for call in calls:
                load = load_from.get(call["station"], 0.0)
                rows.append([train, call["station"], call["stop"], call["arrival"], call["departure"], load])
        #: A row for each train and station. Times are seconds from the cycle's start, and loads are on leaving.
        self.calls = Table(["train", "station", "stop", "arrival", "departure", "load"], rows)

    def _main_table(self) -> Table:
        return self.calls

    def _shown_table(self) -> Table:
        facts = [self.z, self.z_baseline, self.gain_percent]
        return Table(["z", "z_baseline", "gain_percent"], [facts])


class Results(_Report):
    """The outcome of an experiment. Its main table is `runs`, and a notebook shows `summary`."""

    def __init__(self, core: _core.Results, remarks: list[str], tracebacks: dict[str, str]) -> None:
        super().__init__(core, remarks)
        self._core = core
        #: How many runs were taken from the folder, and not done again.
        self.reused: int = core.reused()
        #: For each function that raised in this call, its first traceback in full.
        self.tracebacks = tracebacks

    def __reduce__(self) -> tuple[type["Results"], tuple[object, ...]]:
        """Only the runs are kept, so that a later version makes its own tables of them."""
        return Results, (self._core, self.remarks, self.tracebacks)

    @cached_property
    def summary(self) -> Table:
        """A row for each heuristic, in the order entered. `mean` is its mean Index, and `mean_gap` is in percent."""
        return self._with_parameters(_table.from_json(self._core.summary()))

    @cached_property
    def runs(self) -> Table:
        """A row for each run. A failed one has no `z`, and its `note` says why."""
        return self._with_parameters(_table.from_json(self._core.runs()))

    @cached_property
    def problems(self) -> Table:
        """A row for each problem, with its reference value."""
        return _table.from_json(self._core.problems())

    @cached_property
    def pairs(self) -> Table:
        """Wilcoxon's signed-rank test for each pair of heuristics."""
        return _table.from_json(self._core.pairs())

    @cached_property
    def parameters(self) -> dict[str, dict[str, float | str]]:
        """For each heuristic, the values of all its parameters. Whole numbers are `int`."""
        return {
            label: {name: _whole_if_it_is(value) for name, value in values.items()}
            for label, values in json.loads(self._core.parameters())
        }

    def _with_parameters(self, table: Table) -> Table:
        """As in the CSV files, each parameter that any heuristic's name sets gets a column."""
        by_label = self.parameters.items()
        names = dict.fromkeys(
            name for label, values in by_label for name, _ in _parameters.assignments(label) if name in values
        )
        cells = {label: [values.get(name) for name in names] for label, values in by_label}
        columns = list(table.columns)
        for name in names:
            while name in columns:
                name = f"parameter_{name}"
            columns.append(name)
        return Table(columns, ([*row.values(), *cells[row["heuristic"]]] for row in table))

    def _main_table(self) -> Table:
        return self.runs

    def _shown_table(self) -> Table:
        return _without(self.summary)

    def _repr_html_(self) -> str:
        failures = (_table.folded(f"The first traceback of {name}", text) for name, text in self.tracebacks.items())
        return _table.block(super()._repr_html_(), *failures)


def _whole_if_it_is(value: float | str) -> float | str:
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) <= 2**53 else value


def _without(table: Table, *unwanted: str) -> Table:
    """The table less these columns, and less any that is empty."""
    kept = [name for name in table.columns if name not in unwanted and any(cell is not None for cell in table[name])]
    return Table(kept, ([row[name] for name in kept] for row in table))
