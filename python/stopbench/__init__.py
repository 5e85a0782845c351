"""Where should each train stop? Railway stopping patterns, timetables and a benchmark for heuristics.

>>> import stopbench
>>> demand = [[0, 1, 10], [0, 0, 2], [0, 0, 0]]
>>> stopbench.solve(demand, trains=2, method="exact").pattern
['101', '111']
>>> stopbench.score(demand, ["111", "111"])
10.0

`score`, `solve`, `plan`, `timetable` and `tradeoff` work on one line, and `run` compares heuristics. A heuristic of
your own is a function that takes a `Search`. The manual's page is docs/python.md.
"""

from ._comparison import Results
from ._core import VERSION as __version__
from ._core import Demand, Freedom, Instance, Pattern, Rng, Search, Stops, improves
from ._declaring import heuristic, with_parameters
from ._errors import Error, FileError, InputError, MissingFileError, NoAnswerError, Stopped
from ._experiments import load, run
from ._gtfs import Feed, Imported, feed, import_gtfs
from ._lines import plan, score, solve
from ._parameters import Number
from ._results import Plan, Solution
from ._suites import generate, keep, prove
from ._table import Table
from ._timed import CheckedTimetable, Timetable, Tradeoff
from ._timetables import check_timetable, timetable, tradeoff

__all__ = [
    "CheckedTimetable",
    "Demand",
    "Error",
    "Feed",
    "FileError",
    "Freedom",
    "Imported",
    "InputError",
    "Instance",
    "MissingFileError",
    "NoAnswerError",
    "Number",
    "Pattern",
    "Plan",
    "Results",
    "Rng",
    "Search",
    "Solution",
    "Stopped",
    "Stops",
    "Table",
    "Timetable",
    "Tradeoff",
    "__version__",
    "check_timetable",
    "feed",
    "generate",
    "heuristic",
    "import_gtfs",
    "improves",
    "keep",
    "load",
    "plan",
    "prove",
    "run",
    "score",
    "solve",
    "timetable",
    "tradeoff",
    "with_parameters",
]
