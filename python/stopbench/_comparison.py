"""What an experiment returns."""

import json
from functools import cached_property
from typing import Literal, TypeAlias

from . import _arguments as arguments
from . import _core, _parameters, _table
from ._report import Report
from ._table import Table

Measure: TypeAlias = Literal["index", "gap"]
#: The measure, unless it is the suite's own, and whether the plots have titles.
Presentation: TypeAlias = tuple[str | None, bool]

#: The columns of the summary that belong to one measure.
_ON_INDEX, _ON_GAP = ("sd", "ci_low", "ci_high", "mean_rank"), ("gap_sd", "gap_ci_low", "gap_ci_high", "gap_mean_rank")


def presentation(measure: str | None, no_titles: bool) -> Presentation:
    chosen = None if measure is None else arguments.choice("measure", measure, ("index", "gap"))
    return chosen, not arguments.flag("no_titles", no_titles)


class Results(Report):
    """The outcome of an experiment. Its main table is `runs`, and a notebook shows `summary`."""

    # A pickle names the class, so the name must not depend on the package's files.
    __module__ = "stopbench"

    def __init__(
        self, core: _core.Results, remarks: list[str], tracebacks: dict[str, str], shown: Presentation = (None, True)
    ) -> None:
        self._core, self._presentation, self._view = core, shown, _core.Report(core, shown)
        super().__init__(self._view, remarks)
        #: What the printed tables, the verdict, the LaTeX and the plots are on: "index" or "gap".
        self.measure = self._view.measure()
        #: How many runs were taken from the folder, and not done again.
        self.reused: int = core.reused()
        #: For each function that raised in this call, its first traceback in full.
        self.tracebacks = tracebacks

    def __reduce__(self) -> tuple[type["Results"], tuple[object, ...]]:
        """Only the runs are kept, so that a later version makes its own tables of them."""
        return Results, (self._core, self.remarks, self.tracebacks, self._presentation)

    def report(self, measure: Measure | None = None, *, no_titles: bool = False) -> "Results":
        """The same runs, to be printed, drawn and written on this measure, and with titles or without."""
        shown = presentation(self.measure if measure is None else measure, no_titles)
        return Results(self._core, list(self.remarks), self.tracebacks, shown)

    def chart(self, name: str = "box") -> str:
        """One of the report's plots as SVG, by its file's name, such as "gap", "anytime" or "critical-difference"."""
        return self._view.plot(name)

    def latex(self, *, by_problem: bool = False) -> str:
        """The main table, or the table by problem, for LaTeX with booktabs."""
        return self._view.latex(by_problem)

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
        """Wilcoxon's signed-rank test on the Index for each pair of heuristics, with the better one first."""
        return _table.from_json(self._core.pairs("index"))

    @cached_property
    def pairs_gap(self) -> Table:
        """The same on the gap."""
        return _table.from_json(self._core.pairs("gap"))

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
        return _table.without(self.summary, *(_ON_INDEX if self.measure == "gap" else _ON_GAP))

    def _repr_html_(self) -> str:
        failures = (_table.folded(f"The first traceback of {name}", text) for name, text in self.tracebacks.items())
        return _table.block(super()._repr_html_(), *failures)


def _whole_if_it_is(value: float | str) -> float | str:
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) <= 2**53 else value
