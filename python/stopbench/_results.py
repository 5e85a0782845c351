"""What `solve` and `plan` return. Each prints as the command does, and shows itself in a notebook."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _core, _table
from ._report import Report
from ._table import Table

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


class Plan(Report):
    """A proposal for each gamma, against one baseline. Its main table is `proposals`."""

    def __init__(self, core: _core.Study, remarks: list[str]) -> None:
        super().__init__(core, remarks)
        facts = json.loads(core.json())
        self.stations: list[str] = facts["stations"]
        #: Today's pattern, or every train stopping everywhere if none was given.
        self.baseline: list[str] = facts["baseline"].split(",")
        columns = ["gamma", "z", "z_baseline", "gain_percent", "timetable_gain_percent", "worse_off_percent"]
        columns += ["proven", "lower_bound", "z_without_rules", "pattern"]
        columns += ["fleet", "baseline_fleet", "train_hours", "baseline_train_hours", "crowded_gain_percent"]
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
        return _table.without(self.proposals, "pattern")
