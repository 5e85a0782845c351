"""The calls that choose the stops of one line."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Unpack

from . import _arguments as arguments
from . import _core, _scenario
from ._arguments import PatternLike
from ._declaring import HeuristicLike
from ._demand import DemandLike
from ._errors import announce
from ._heuristics import Entries
from ._options import PatternOptions, PlanOptions, refuse_unknown
from ._results import Plan, Solution


def score(
    demand: DemandLike,
    pattern: PatternLike,
    gamma: float | None = None,
    *,
    trains: int | None = None,
    **options: Unpack[PatternOptions],
) -> float:
    """Z, the cost of a pattern to its travellers.

    `pattern` has one 0/1 string for each train, as in `["10001", "11111"]` or `"10001,11111"`. It need not have an
    all-stop train, but it must serve every trip and keep any rules. The other arguments are those of `solve`.
    """
    refuse_unknown("score", options, PatternOptions.__optional_keys__)
    scenario, remarks = _scenario.build(demand, trains, options)
    scenario.set_model(_scenario.model(gamma, options))
    announce(remarks)
    return scenario.score(arguments.as_pattern(pattern, len(scenario.stations())))


def solve(
    demand: DemandLike,
    trains: int | None = None,
    gamma: float | None = None,
    method: HeuristicLike = "best",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    effort: float = 1.0,
    threads: int | None = None,
    **options: Unpack[PatternOptions],
) -> Solution:
    """Finds a pattern for one problem.

    Args:
        demand: The path of a demand table or an instance file, a square matrix as a nested list or a NumPy array,
            or a pandas table: a labelled matrix or a long list.
        trains: The trains in a cycle, the all-stop train included. An instance file has its own.
        gamma: Selects the passenger model, with this share of travellers turning up at random.
        method: A heuristic's name with any parameters, "exact", "enumeration", "milp", or your own function.
        seed: The same seed gives the same answer.
        time_limit: Seconds to use, in place of a counted amount of work.
        effort: Multiplies a heuristic's counted work.
        threads: By default, one for each core.
        **options: The command's flags, with _ for -. For tables: `stations`, `sheet`, `columns`, `where`,
            `count_rows`, `counts`, `allow_unbalanced`, `rename`, `direction`, `decimal` and `encoding`.
            For trains: `ends` and `today`.
            In minutes: `cycle`, `stop_loss` and `overtake_loss`. Rules: `must_stop=["A"]`, `min_trains={"A": 2}`,
            `min_direct={("A", "B"): 2}`, `train_stops={1: ["A"]}`, `train_passes`, `keep_today` and `no_all_stop`.
    """
    refuse_unknown("solve", options, PatternOptions.__optional_keys__)
    entries = Entries(time_limit)
    [name] = entries.enter([method])
    solver = _core.Solver(entries.registry, name, arguments.budget(seed, effort, time_limit))
    scenario, remarks = _scenario.build(demand, trains, options)
    scenario.set_model(_scenario.model(gamma, options))
    if scenario.has_max_loss():
        remarks.append("the instance's max_loss binds only plan and timetable, and is not kept here")
    remarks += entries.remarks
    announce(remarks)
    scored, quality, chart = entries.wait_for(lambda call: solver.solve(call, scenario), threads)
    solution = Solution(json.loads(scored) | json.loads(quality), chart, name, remarks)
    if solution.cut_short:
        solution.remarks.append(f"{name} stopped at its budget; this is its best pattern so far")
    return solution


def plan(
    demand: DemandLike,
    trains: int | None = None,
    gamma: float | Iterable[float] | None = None,
    method: HeuristicLike = "best",
    *,
    no_timetables: bool = False,
    no_bounds: bool = False,
    seed: int = 0,
    time_limit: float | None = None,
    effort: float = 1.0,
    threads: int | None = None,
    out: str | os.PathLike[str] | None = None,
    **options: Unpack[PlanOptions],
) -> Plan:
    """Studies a real line: a proposal for each gamma, its gain, and who gains and loses.

    Args:
        gamma: One share or several. By default they are 0, 0.25, 0.5, 0.75 and 1, and the instance's own.
        no_timetables: Does not put the proposals into timetables, which is quicker.
        no_bounds: Does not look for proofs and lower bounds, which is quicker.
        out: A folder for the page, the charts and the tables. Without it nothing is written.
        **options: Those of `solve`, and of `timetable` these: `max_loss`, `dwell`, `headway`, `tracks`, `seats`,
            `demand_cycles`, `crowding`, `max_dwell`, `turn_time` and `fleet`.

    The other arguments are those of `solve`.
    """
    refuse_unknown("plan", options, PlanOptions.__optional_keys__)
    entries = Entries(time_limit)
    [name] = entries.enter([method])
    solver = _core.Solver(entries.registry, name, arguments.budget(seed, effort, time_limit))
    scenario, remarks = _scenario.build(demand, trains, options)
    scenario.set_times(_scenario.model(None, options))
    remarks += entries.remarks
    announce(remarks)
    settings = {
        "gammas": [arguments.number("gamma", share) for share in arguments.several(gamma)],
        "timetables": not arguments.flag("no_timetables", no_timetables),
        "bounds": not arguments.flag("no_bounds", no_bounds),
        "out": None if out is None else Path(out),
    }
    study = Plan(entries.wait_for(lambda call: _core.Study(call, scenario, solver, settings), threads), remarks)
    if out is not None:
        study.write(out)
    return study
