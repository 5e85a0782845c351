"""The calls that make and check timetables."""

import json
import os
import re
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import Unpack

from . import _arguments as arguments
from . import _core, _scenario
from ._arguments import PatternLike
from ._demand import DemandLike
from ._errors import InputError, announce
from ._options import TimetableOptions, TradeoffOptions, refuse_unknown
from ._timed import CheckedTimetable, Timetable, Tradeoff
from ._waiting import wait_for


def timetable(
    demand: DemandLike,
    trains: int | None = None,
    pattern: PatternLike | None = None,
    gamma: float | None = None,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    effort: float = 1.0,
    threads: int | None = None,
    out: str | os.PathLike[str] | None = None,
    hours: str | None = None,
    **options: Unpack[TimetableOptions],
) -> Timetable:
    """Makes a timetable that can run: departures, dwells, overtakings and connections.

    Args:
        pattern: The stops to time. Without it the stops are chosen together with the times.
        gamma: The share of travellers who turn up at random. By default it is the instance's, or else 0.5.
        out: A folder for the page, the diagrams, timetable.csv and the exports. Without it nothing is written.
        hours: The hours within which the exported trains start, such as "06:00-10:00".
        **options: Those of `solve` but `overtake_loss`. In minutes: `max_loss`, `dwell`, `headway`, `change_time` and
            `change_penalty`. Also `no_changes`, `run_times` in seconds, `start="06:00"`, and `tracks`: one number, or
            a dictionary in which `None` stands for the stations that are not named.
            For seats: `seats`, `demand_cycles`, and `crowding`, the weight of standing, which needs `seats`.
            For train sets: `max_dwell` in minutes or "none", `turn_time` in minutes, `fleet` for the most sets, and
            `turn_at` for further stations at which the search may let trains begin and end.

    The other arguments are those of `solve`.
    """
    refuse_unknown("timetable", options, TimetableOptions.__optional_keys__)
    budget = arguments.budget(seed, effort, time_limit)
    scenario, remarks = _scenario.build(demand, trains, options)
    scenario.set_times(_scenario.model(gamma, options))
    announce(remarks)
    stops = None if pattern is None else arguments.as_pattern(pattern, len(scenario.stations()))
    folder = None if out is None else Path(out)
    core = wait_for(lambda call: _core.TimetableStudy(call, scenario, stops, budget, hours, folder), threads)
    study = Timetable(core, scenario.seats(), remarks)
    if out is not None:
        study.write(out)
    return study


def check_timetable(
    demand: DemandLike,
    timetable: str | os.PathLike[str],
    gamma: float | None = None,
    *,
    trains: int | None = None,
    **options: Unpack[TimetableOptions],
) -> CheckedTimetable:
    """Checks and scores a timetable.csv, which may have been edited. One that cannot run has `conflicts`.

    The other arguments are those of `timetable`, but by default there is no longest dwell.
    """
    refuse_unknown("check_timetable", options, TimetableOptions.__optional_keys__ - {"max_loss"})
    scenario, remarks = _scenario.build(demand, trains, options)
    scenario.set_times(_scenario.model(gamma, options))
    announce(remarks)
    facts = json.loads(wait_for(lambda call: _core.check_timetable(call, scenario, Path(timetable)), threads=1))
    return CheckedTimetable(facts, scenario.seats(), remarks)


def tradeoff(
    demand: DemandLike,
    fleet: int | str | Iterable[int],
    trains: int | None = None,
    gamma: float | None = None,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    effort: float = 1.0,
    threads: int | None = None,
    out: str | os.PathLike[str] | None = None,
    **options: Unpack[TradeoffOptions],
) -> Tradeoff:
    """What does one more train set buy? Finds the best timetable for each fleet, with as many trains as suit it.

    Args:
        fleet: The numbers of sets, one after another, such as `range(20, 27)` or "20..26".
        trains: Those of the baseline. An instance file has its own.
        time_limit: The seconds for all the fleets together.
        out: A folder for the page, tradeoff.csv and each fleet's timetable. Without it nothing is written.

    The other arguments are those of `timetable`.
    """
    refuse_unknown("tradeoff", options, TradeoffOptions.__optional_keys__)
    fleets, budget = _least_and_most(fleet), arguments.budget(seed, effort, time_limit)
    scenario, remarks = _scenario.build(demand, trains, options)
    scenario.set_times(_scenario.model(gamma, options))
    announce(remarks)
    folder = None if out is None else Path(out)
    study = Tradeoff(wait_for(lambda call: _core.Tradeoff(call, scenario, fleets, budget, folder), threads), remarks)
    if out is not None:
        study.write(out)
    return study


def _least_and_most(fleet: object) -> tuple[int, int]:
    if isinstance(fleet, str) and (match := re.fullmatch(r"\s*(\d+)\s*\.\.\s*(\d+)\s*", fleet)):
        return arguments.whole("fleet", int(match[1])), arguments.whole("fleet", int(match[2]))
    if isinstance(fleet, range) and fleet and fleet.step == 1:
        return arguments.whole("fleet", fleet[0]), arguments.whole("fleet", fleet[-1])
    sets = [arguments.whole("fleet", count) for count in arguments.several(fleet)]
    if not sets or any(later != earlier + 1 for earlier, later in pairwise(sets)):
        raise InputError(f"`fleet=` cannot be {fleet!r}; it takes numbers one after another, such as range(20, 27)")
    return sets[0], sets[-1]
