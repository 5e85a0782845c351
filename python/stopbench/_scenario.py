"""Laying the keyword arguments over a line: its trains, rules and times."""

import math
from collections.abc import Mapping
from typing import Any

from . import _arguments as arguments
from . import _demand
from ._core import Scenario
from ._errors import InputError

_PLAIN_NUMBERS = "max_loss dwell headway change_time change_penalty demand_cycles crowding turn_time".split()


def build(demand: _demand.DemandLike, trains: int | None, options: Mapping[str, Any]) -> tuple[Scenario, list[str]]:
    """The line with all but its cost model, and remarks on what was read."""
    scenario, remarks = _demand.read(demand, options)
    from_reading = len(scenario.remarks())
    _set_trains(scenario, trains, options)
    scenario.add_rules(_rules(scenario, options))
    scenario.set_timing(_timing(scenario, options))
    return scenario, remarks + scenario.remarks()[from_reading:]


def model(gamma: float | None, options: Mapping[str, Any]) -> dict[str, float | None]:
    times = {key: arguments.optional_number(key, options.get(key)) for key in ("cycle", "stop_loss", "overtake_loss")}
    return {"gamma": arguments.optional_number("gamma", gamma), **times}


def _station(scenario: Scenario, setting: str, name: object) -> int:
    try:
        return scenario.station(arguments.name(name))
    except InputError as error:
        raise InputError(f"`{setting}=`: {error}") from None


def _stations(scenario: Scenario, setting: str, names: object) -> list[int]:
    is_one_name = isinstance(names, str) and names in scenario.stations()
    return [_station(scenario, setting, name) for name in arguments.names([names] if is_one_name else names)]


def _train(setting: str, number: object) -> int:
    """Trains count from 1 in the rules, as they do in messages and in instance files."""
    return arguments.whole(setting, number, least=1) - 1


def _set_trains(scenario: Scenario, trains: int | None, options: Mapping[str, Any]) -> None:
    if options.get("ends") is not None:
        ends = arguments.pairs("ends", options["ends"], '[("A", "E"), ("A", "C")]')
        if trains is not None and trains != len(ends):
            raise InputError(f"`ends=` names {len(ends)} trains, but `trains=` is {trains}")
        scenario.set_ends([(_station(scenario, "ends", a), _station(scenario, "ends", b)) for a, b in ends])
    if trains is not None:
        scenario.set_trains(arguments.whole("trains", trains))
    if options.get("today") is not None:
        scenario.set_today(arguments.as_pattern(options["today"], len(scenario.stations())))


def _rules(scenario: Scenario, options: Mapping[str, Any]) -> dict[str, object]:
    rules: dict[str, Any] = {
        "must_stop": _stations(scenario, "must_stop", options.get("must_stop")),
        "min_trains": [
            (_station(scenario, "min_trains", name), arguments.whole("min_trains", trains))
            for name, trains in arguments.pairs("min_trains", options.get("min_trains"), '{"A": 2}')
        ],
        "min_direct": [],
        "keep_today": [_train("keep_today", train) for train in arguments.several(options.get("keep_today"))],
        "no_all_stop": arguments.flag("no_all_stop", options.get("no_all_stop")),
    }
    example = '{("A", "B"): 2}'
    for pair, trains in arguments.pairs("min_direct", options.get("min_direct"), example):
        [names] = arguments.pairs("min_direct", [pair], example)
        rules["min_direct"].append((*_stations(scenario, "min_direct", names), arguments.whole("min_direct", trains)))
    for setting in ("train_stops", "train_passes"):
        rules[setting] = [
            (_train(setting, train), station)
            for train, names in arguments.pairs(setting, options.get(setting), '{1: ["A", "B"]}')
            for station in _stations(scenario, setting, names)
        ]
    return rules


def _timing(scenario: Scenario, options: Mapping[str, Any]) -> dict[str, object]:
    start, seats, run_times = options.get("start"), options.get("seats"), options.get("run_times")
    fleet = options.get("fleet")
    return {
        **{key: arguments.optional_number(key, options.get(key)) for key in _PLAIN_NUMBERS},
        "no_changes": arguments.flag("no_changes", options.get("no_changes")),
        "start": None if start is None else arguments.time_of_day("start", start),
        "seats": [arguments.number("seats", count) for count in arguments.several(seats)] or None,
        "run_times": [arguments.whole("run_times", seconds) for seconds in arguments.several(run_times)] or None,
        "max_dwell": _max_dwell(options.get("max_dwell")),
        "fleet": None if fleet is None else arguments.whole("fleet", fleet),
        "turn_at": _stations(scenario, "turn_at", options.get("turn_at")),
        "tracks": list(_tracks(scenario, options.get("tracks")).items()),
    }


def _max_dwell(given: object) -> float | None:
    if not isinstance(given, str):
        return arguments.optional_number("max_dwell", given)
    if given.lower() != "none":
        raise InputError(f"`max_dwell=` cannot be {given!r}; it takes a number of minutes, or 'none' for no limit")
    return math.inf


def _tracks(scenario: Scenario, given: object) -> dict[int, int]:
    """A bare number, or the key `None`, is for all the stations that are not named."""
    by_name = dict(given) if isinstance(given, Mapping) else {None: given}
    tracks: dict[int, int] = {}
    if (usual := by_name.pop(None, None)) is not None:
        tracks = dict.fromkeys(range(len(scenario.stations())), arguments.whole("tracks", usual))
    for name, count in by_name.items():
        tracks[_station(scenario, "tracks", name)] = arguments.whole("tracks", count)
    return tracks
