"""What `timetable`, `check_timetable` and `tradeoff` return."""

import json
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _core, _table
from ._report import Report
from ._table import Table

if TYPE_CHECKING:
    import pandas


class _Timed:
    """A timetable's times, and what the plain checker and scorer say of them."""

    def __init__(self, facts: Mapping[str, Any], loads: list[list[float]], seats: list[float]) -> None:
        #: The passenger-minutes that it costs; with `crowding`, at user equilibrium.
        self.z: float = facts["z"]
        #: The train sets that it needs, and the hours that its trains run in a cycle, in both directions.
        self.fleet: int = facts["fleet"]
        self.train_hours: float = facts["train_hours"]
        #: One 0/1 string for each train.
        self.pattern: list[str] = facts["pattern"]
        self.stations: list[str] = facts["stations"]
        self.trains: list[str] = facts["trains"]
        #: For each train, its `station`, `stop`, `arrival` and `departure` at every station on its way.
        self.timetable: list[list[dict[str, Any]]] = facts["timetable"]
        seats = seats * len(loads) if len(seats) == 1 else seats
        #: The highest load of any train on any section, in percent of its seats, if each train's are known.
        self.highest_load_percent: float | None = None
        if len(seats) == len(loads):
            self.highest_load_percent = max(100 * max(load) / own for load, own in zip(loads, seats, strict=True))
        rows = []
        for train, calls, own_loads in zip(self.trains, self.timetable, loads, strict=True):
            load_from = dict(zip(self.stations, own_loads, strict=False))
            for call in calls:
                load = load_from.get(call["station"], 0.0)
                rows.append([train, call["station"], call["stop"], call["arrival"], call["departure"], load])
        #: A row for each train and station. Times are seconds from the cycle's start, and loads are on leaving.
        self.calls = Table(["train", "station", "stop", "arrival", "departure", "load"], rows)

    def _figures(self, *names: str) -> Table:
        names += ("fleet", "train_hours", "highest_load_percent")
        return _table.without(Table(names, [[getattr(self, name) for name in names]]))


class Timetable(_Timed, Report):
    """A timetable that has passed the check. Its main table is `calls`."""

    def __init__(self, core: _core.TimetableStudy, seats: list[float], remarks: list[str]) -> None:
        facts = json.loads(core.json())
        _Timed.__init__(self, facts, core.loads(), seats)
        Report.__init__(self, core, remarks)
        self._core = core
        #: Those of today's stops, or of all-stop trains, timed alike; `None` if they have no timetable.
        self.z_baseline: float | None = facts["z_baseline"]
        self.baseline_fleet: int | None = facts["baseline_fleet"]
        self.baseline_train_hours: float | None = facts["baseline_train_hours"]
        self.gain_percent: float | None = facts["gain_percent"]
        #: With `seats` but no `crowding`: the `z`, `z_baseline` and `gain_percent` that crowding would leave.
        self.under_crowding: dict[str, float | None] | None = facts["under_crowding"]
        #: Whether the default longest dwell left no timetable, and so was not kept.
        self.dwell_lifted: bool = facts["dwell_lifted"]
        #: The non-stop seconds of each section.
        self.run_times: list[int] = facts["run_times"]
        self.cut_short: bool = facts["cut_short"]

    def chart(self, *, both_directions: bool = False) -> str:
        """The diagram as SVG; or that of both directions, with the sets' turns."""
        return self._chart_of_both_directions if both_directions else super().chart()

    @cached_property
    def _chart_of_both_directions(self) -> str:
        return self._core.chart_of_both_directions()

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_core": None, "_chart_of_both_directions": self._chart_of_both_directions}

    def _main_table(self) -> Table:
        return self.calls

    def _shown_table(self) -> Table:
        return self._figures("z", "z_baseline", "gain_percent", "baseline_fleet")


class CheckedTimetable(_Timed):
    """A timetable from a file, checked and scored."""

    def __init__(self, facts: Mapping[str, Any], seats: list[float], remarks: list[str]) -> None:
        super().__init__(facts, facts["loads"], seats)
        #: Why it cannot run. It can if this is empty.
        self.conflicts: list[str] = facts["conflicts"]
        #: What was read and what was left out.
        self.remarks = remarks

    def to_pandas(self) -> "pandas.DataFrame":
        """`calls` as a DataFrame."""
        return self.calls.to_pandas()

    def __repr__(self) -> str:
        verdict = "This timetable cannot run:" if self.conflicts else "This timetable has no conflict."
        conflicts = (f"  {conflict}" for conflict in self.conflicts)
        return "\n".join([repr(self._figures("z")), verdict, *conflicts, *self.remarks])

    def _repr_html_(self) -> str:
        return _table.block(_table.preformatted(repr(self)))


class Tradeoff(Report):
    """The best timetable found for each of several fleets. Its main table is `points`."""

    def __init__(self, core: _core.Tradeoff, remarks: list[str]) -> None:
        super().__init__(core, remarks)
        facts = json.loads(core.json())
        #: Today's stops, or all-stop trains: `z`, `fleet`, `train_hours`, `pattern`, `timetable` and more.
        self.baseline: dict[str, Any] | None = facts["baseline"]
        #: The same for each fleet that has a timetable.
        self.timetables: dict[int, dict[str, Any]] = {
            point["fleet"]: point["best"] for point in facts["points"] if point["best"] is not None
        }
        columns = ["fleet", "trains", "z", "pattern", "sets_needed", "train_hours", "gain_percent", "note"]
        #: A row for each fleet. One that is too small has no `z`, and its `note` says why.
        self.points = Table(columns, map(_row_of, facts["points"]))

    def _main_table(self) -> Table:
        return self.points

    def _shown_table(self) -> Table:
        return _table.without(self.points, "pattern", "note")


def _row_of(point: Mapping[str, Any]) -> list[object]:
    best = point["best"]
    found: list[object] = [None] * 5
    if best is not None:
        found = [len(best["pattern"]), best["z"], ",".join(best["pattern"]), best["fleet"], best["train_hours"]]
    return [point["fleet"], *found, point["gain_percent"], point["note"]]
