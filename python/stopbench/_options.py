"""The keyword arguments that describe a line. Each is a flag of the command line, with _ in place of -."""

import difflib
from collections.abc import Iterable, Mapping
from typing import Literal, TypedDict

from ._arguments import Name, Names, PatternLike


class TableOptions(TypedDict, total=False):
    """How to read the demand."""

    stations: Names | None
    sheet: Name | None
    columns: Names | None
    where: Mapping[str, object] | Mapping[int, object] | str | Iterable[str] | None
    count_rows: bool
    counts: bool
    allow_unbalanced: bool
    rename: Mapping[str, Name] | Mapping[int, Name] | None
    direction: Literal["both", "forward", "backward"] | None
    decimal: Literal["point", "comma", ".", ","] | None
    encoding: str | None


class LineOptions(TableOptions, total=False):
    """What every call on one line takes."""

    ends: Iterable[tuple[Name, Name]] | None
    today: PatternLike | None
    cycle: float | None
    stop_loss: float | None
    must_stop: Names | None
    min_trains: Mapping[str, int] | Mapping[int, int] | None
    min_direct: Mapping[tuple[str, str], int] | Mapping[tuple[int, int], int] | None
    train_stops: Mapping[int, Names] | None
    train_passes: Mapping[int, Names] | None
    keep_today: int | Iterable[int] | None
    no_all_stop: bool


class PatternOptions(LineOptions, total=False):
    """What `score` and `solve` take."""

    overtake_loss: float | None


class TrackOptions(LineOptions, total=False):
    """What the calls that make timetables take."""

    max_loss: float | None
    dwell: float | None
    headway: float | None
    tracks: int | Mapping[Name | None, int] | None
    seats: float | Iterable[float] | None
    demand_cycles: float | None
    crowding: float | None
    max_dwell: float | Literal["none"] | None
    turn_time: float | None


class PlanOptions(PatternOptions, TrackOptions, total=False):
    """What `plan` takes."""

    fleet: int | None


class TradeoffOptions(TrackOptions, total=False):
    """What `tradeoff` takes."""

    change_time: float | None
    change_penalty: float | None
    no_changes: bool
    run_times: int | Iterable[int] | None
    start: str | None
    turn_at: Names | None


class TimetableOptions(TradeoffOptions, total=False):
    """What `timetable` and `check_timetable` take."""

    fleet: int | None


def refuse_unknown(function: str, given: Iterable[str], known: frozenset[str]) -> None:
    for keyword in given:
        if keyword not in known:
            advice = "".join(f"; the nearest is {near!r}" for near in difflib.get_close_matches(keyword, known, 1))
            raise TypeError(f"{function}() got an unexpected keyword argument {keyword!r}{advice}")
