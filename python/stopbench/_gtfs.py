"""The calls that read a GTFS feed."""

import datetime
import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from . import _arguments as arguments
from . import _core, _demand
from ._arguments import Name, Names
from ._errors import FileError, InputError, announce
from ._options import TableOptions, refuse_unknown
from ._table import Table, from_json
from ._waiting import wait_for


@dataclass(frozen=True)
class Feed:
    """What a feed has to choose from."""

    routes: Table
    stations: Table
    #: The first and the last date on which any of the routes runs.
    dates: tuple[str, str] | None

    def __repr__(self) -> str:
        dates = "" if self.dates is None else "\nThey run on dates from {} to {}.".format(*self.dates)
        return f"{self.routes}{dates}\n\n{self.stations}"


@dataclass(frozen=True)
class Imported:
    """An instance file that was made from a feed. It can be given wherever its path can."""

    path: Path
    #: What was found, what was assumed and what was left out.
    remarks: list[str]

    def __fspath__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return "\n".join([*self.remarks, f"Wrote {self.path}. Check its tracks and headway."])


def feed(feed: str | os.PathLike[str], routes: Names | None = None) -> Feed:
    """Lists the routes and stations of a GTFS feed, which is a zip or a folder; or only those of some `routes`."""
    listed, stations, dates = wait_for(lambda call: _core.list_feed(call, Path(feed), arguments.names(routes)))
    return Feed(from_json(listed), from_json(stations), dates)


def import_gtfs(
    feed: str | os.PathLike[str],
    from_: Name,
    to: Name,
    date: str | datetime.date,
    start: str | datetime.time,
    *,
    out: str | os.PathLike[str],
    cycle: float = 60,
    routes: Names | None = None,
    without_trips: Names | None = None,
    with_trips: Names | None = None,
    demand: str | os.PathLike[str] | None = None,
    **options: Unpack[TableOptions],
) -> Imported:
    """Makes an instance file from an operator's GTFS feed, as the command `import` does.

    Args:
        feed: A zip or a folder.
        from_: The line's first station, by name or id, and `to` its last.
        date: The day, as "YYYY-MM-DD".
        start: The time from which trains are taken, for one cycle, as "HH:MM".
        out: The instance file to write, which ends in .toml.
        cycle: The minutes in a cycle.
        routes: The routes to take. By default, those that run from end to end or on more than half of the line.
        without_trips: Trains to leave out, by trip id or train number; `with_trips` takes some that would be left out.
        demand: The file of a demand table. Without it the demand is a placeholder, labelled as such.
        **options: `stations`, where the feed does not settle them, and the options of `solve` for reading the table.
    """
    refuse_unknown("import_gtfs", options, TableOptions.__optional_keys__)
    path, settings = Path(out), _demand.table_settings(options)
    if path.suffix.lower() != ".toml":
        raise InputError("`out=` must end in .toml, by which the other calls know an instance")
    if demand is None and settings:
        raise InputError(f"`{min(settings)}=` is for a demand table; give it with `demand=`")
    if not isinstance(demand, str | os.PathLike | None):
        raise TypeError(f"`demand=` takes the path of a table here, not {type(demand).__name__}")
    request = {
        "from": arguments.name(from_),
        "to": arguments.name(to),
        "date": date.strftime("%Y-%m-%d") if isinstance(date, datetime.date) else str(date),
        "start": str(start),
        "cycle": arguments.number("cycle", cycle),
        "stations": _demand.stations_in(options),
        "routes": arguments.names(routes),
        "without_trips": arguments.names(without_trips),
        "with_trips": arguments.names(with_trips),
        "demand": None if demand is None else (Path(demand), json.dumps(settings)),
    }
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(f"{path.parent}: {error.strerror}") from error
    remarks = wait_for(lambda call: _core.import_gtfs(call, Path(feed), request, path))
    announce(remarks)
    return Imported(path, remarks)
