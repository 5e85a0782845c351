"""The calls that make a suite and its reference values."""

import os
from collections.abc import Mapping
from pathlib import Path

from . import _arguments as arguments
from . import _core, _scenario
from ._arguments import Names, PatternLike
from ._comparison import Results
from ._errors import InputError, MissingFileError, announce
from ._table import Table, from_json
from ._waiting import wait_for


def generate(
    suite: str | None = None,
    *,
    out: str | os.PathLike[str],
    seed: int = 0,
    stations: int | None = None,
    trains: int | None = None,
    family: Names | None = None,
) -> Path:
    """Writes the instance files of a suite, or of any one size, and returns their folder.

    Args:
        suite: "paper", which is the default, "large" or "hard".
        out: The folder for the files.
        seed: The draw; 0 gives the built-in suites.
        stations: With `trains`, generates lines of this size in place of a suite.
        family: Their demand families; by default all five.
    """
    folder, seed = Path(out), arguments.seed(seed)
    if stations is None and trains is None and family is None:
        wait_for(lambda call: _core.Suite.draw(call, "paper" if suite is None else suite, seed, folder))
    elif stations is None or trains is None or suite is not None:
        raise InputError("give either a suite's name, or `stations=` and `trains=` with any `family=`")
    else:
        size = (arguments.whole("stations", stations), arguments.whole("trains", trains))
        wait_for(lambda call: _core.Suite.generate(call, size, arguments.names(family), seed, folder))
    # The whole path, so that a folder called `paper` is not taken for the built-in suite.
    return folder.absolute()


def prove(
    folder: str | os.PathLike[str],
    *,
    time_limit: float = 60,
    seed: int = 0,
    trains: int | None = None,
    gamma: float | None = None,
    cycle: float | None = None,
    stop_loss: float | None = None,
    overtake_loss: float | None = None,
    threads: int | None = None,
) -> Table:
    """Stores optima or best-known values in a suite's folder, for `run` to use, and returns a row for each problem.

    Proven values are kept, and the others can only improve. After Ctrl-C, what was reached is stored.

    Args:
        time_limit: The seconds for each proof. Where that fails, the search for a pattern gets as much again.
        seed: Another may find better patterns.

    The other arguments are those of `run`.
    """
    time, seed = arguments.seconds("time_limit", time_limit), arguments.seed(seed)
    if not Path(folder).is_dir():
        raise MissingFileError(f"{folder} is no folder; `generate` writes the instances of a built-in suite")
    times = {"cycle": cycle, "stop_loss": stop_loss, "overtake_loss": overtake_loss}
    suite = opened(Path(folder).absolute(), trains, _scenario.model(gamma, times))
    announce(suite.remarks())
    return from_json(wait_for(lambda call: suite.prove(call, time, seed), threads))


def keep(
    found: Results | str | os.PathLike[str] | Mapping[str, PatternLike],
    suite: str | os.PathLike[str] | None = None,
    *,
    trains: int | None = None,
    gamma: float | None = None,
    cycle: float | None = None,
    stop_loss: float | None = None,
    overtake_loss: float | None = None,
) -> Table:
    """Stores the patterns that beat a suite's references, for `run` to use, and returns a row for each one offered.

    Args:
        found: The results of `run`, or their folder. Or patterns from elsewhere, by their problems' names.
        suite: "large", "hard" or a folder; by default the one that the results were made on. The references of a
            built-in suite go to the folder `instances/<name>`.

    The other arguments are those of `run`, and are for patterns from elsewhere.
    """
    model = _scenario.model(gamma, {"cycle": cycle, "stop_loss": stop_loss, "overtake_loss": overtake_loss})
    if isinstance(found, Mapping):
        if suite is None:
            raise InputError("patterns from elsewhere need `suite=`")
        problems = opened(suite, trains, model)
        patterns = [(name, _as_pattern(problems, name, pattern)) for name, pattern in found.items()]
    else:
        if trains is not None or any(value is not None for value in model.values()):
            raise InputError("results have their own trains and cost model; leave those arguments out")
        folders = [] if isinstance(found, Results) else [Path(found)]
        results = (
            found._core if isinstance(found, Results) else wait_for(lambda call: _core.Results.load(call, folders))
        )
        patterns = results.new_best_patterns()
        if not patterns:
            return Table(["instance", "reference", "z", "stored"], [])
        problems = wait_for(lambda call: _core.Suite.of(call, results, None if suite is None else Path(suite)))
    outcomes = from_json(wait_for(lambda call: problems.keep(call, patterns)))
    if any(outcomes["stored"]):
        announce([f"wrote references.json in {problems.folder}; `run` uses it when that folder is its suite"])
    return outcomes


def _as_pattern(suite: _core.Suite, name: str, pattern: PatternLike) -> _core.Pattern:
    stations = suite.stations_of(name)
    # The library refuses an unknown name before it looks at the pattern.
    return _core.Pattern(0, []) if stations is None else arguments.as_pattern(pattern, stations)


def opened(suite: str | os.PathLike[str], trains: int | None, model: Mapping[str, float | None]) -> _core.Suite:
    """A built-in suite or a folder. With `trains`, a folder's demand matrices are problems too."""
    count = None if trains is None else arguments.whole("trains", trains)
    return wait_for(lambda call: _core.Suite.open(call, os.fspath(suite), model, count))
