"""The calls that compare heuristics."""

import os
from collections.abc import Iterable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any, Literal, Unpack

from . import _arguments as arguments
from . import _core, _scenario, _suites
from ._comparison import Measure, Results, presentation
from ._declaring import HeuristicLike
from ._demand import DemandLike
from ._errors import InputError, announce
from ._heuristics import Entries
from ._options import PatternOptions, refuse_unknown
from ._waiting import wait_for
from ._workers import Dispatcher, Executor

_TIMES = ("cycle", "stop_loss", "overtake_loss")
#: More than any machine has cores, or any cluster gives one user at once.
_MOST_JOBS = 4096


def run(
    suite: DemandLike | Mapping[str, DemandLike] = "paper",
    heuristics: HeuristicLike | Iterable[HeuristicLike] | None = None,
    repeats: int = 30,
    out: str | os.PathLike[str] | None = None,
    *,
    instances: str | Iterable[str] | None = None,
    trains: int | None = None,
    run_effort: float | None = None,
    gamma: float | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    effort: float = 1.0,
    shard: tuple[int, int] | None = None,
    rerun: Literal["none", "failed", "all"] = "none",
    threads: int | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    measure: Measure | None = None,
    no_titles: bool = False,
    **options: Unpack[PatternOptions],
) -> Results:
    """Compares heuristics on a suite of problems.

    Args:
        suite: The name of a built-in suite, such as "paper", or a folder of instances or demand matrices. Or your own
            problems: one demand as `solve` takes it, a list of them, or a dictionary of them by name.
        heuristics: Your own functions, and names with any parameters, such as "annealing:hot=0.1/1" for two entries.
            A name may be that of a function in the list. By default, all the built-in heuristics. Up to four runs of
            each are done twice, to see that they repeat.
        repeats: The runs of each heuristic on each problem.
        out: A folder for the runs and the report. Runs that are stored there are reused while nothing that they
            depend on has changed. Without it nothing is written.
        instances: Only these problems, with the runs that they have in the whole suite. `*` stands for any text.
        trains: The trains of your own problems, or of a folder's demand matrices.
        run_effort: The standard budgets of a run on your own problems, in place of 1 or an instance file's own.
        gamma: Selects the passenger model, with this share of travellers turning up at random.
        seed: The seed from which each run's own is derived.
        time_limit: The seconds for each run, in place of a counted amount of work.
        effort: Multiplies each run's counted work.
        shard: `(2, 8)` does only the second of eight parts of the runs. `load` joins the parts.
        rerun: The stored runs to do again.
        threads: By default, one for each core. Python's functions do not run side by side on threads.
        jobs: The processes for the runs, or -1 for one a core. The runs are the same as in one process.
        executor: Does the runs, as Dask's `client.get_executor()` or any other `concurrent.futures.Executor` can. Its
            workers need the same build of stopbench. With it, `jobs` is the most tasks that are out at once.
        measure: What the printed tables, the LaTeX and the plots are on. By default it is "gap" on the suite `hard`
            and its draws, and otherwise "index".
        no_titles: Leaves the titles off the plots, for a paper's captions to replace.
        **options: `cycle`, `stop_loss` and `overtake_loss`; and for your own problems, all those of `solve`.
    """
    refuse_unknown("run", options, PatternOptions.__optional_keys__)
    entries = Entries(time_limit)
    # After a colon, commas separate one heuristic's parameters.
    if isinstance(heuristics, str) and ":" not in heuristics:
        heuristics = arguments.names(heuristics)
    names = entries.enter(arguments.several(heuristics), is_stored=out is not None, is_shard=shard is not None)
    if heuristics is not None and not names:
        raise InputError("`heuristics=` is empty; leave it out to run all the built-in ones")
    if shard is not None:
        [(part, parts)] = arguments.pairs("shard", [shard], "(2, 8)")
        shard = (arguments.whole("shard", part), arguments.whole("shard", parts))
    shown = presentation(measure, no_titles)
    settings = {
        "presentation": shown,
        "heuristics": names,
        "instances": None if instances is None else arguments.names(instances),
        "budget": arguments.budget(seed, effort, time_limit),
        "repeats": arguments.whole("repeats", repeats),
        "shard": shard,
        "rerun": arguments.choice("rerun", rerun, ("none", "failed", "all")),
    }
    jobs = _checked_jobs(jobs, executor)
    problems, remarks = _problems(suite, trains, gamma, {**options, "run_effort": run_effort})
    remarks += entries.remarks
    announce(remarks)
    experiment = _core.Experiment(problems, entries.registry, settings)
    core, tracebacks = _do_runs(experiment, entries, None if out is None else Path(out), threads, jobs, executor)
    # The library knows of no heuristics in this process but those in Rust.
    later = [remark.replace("the heuristics in Rust", "the heuristics") for remark in core.remarks]
    results = Results(core, remarks + later, tracebacks, shown)
    failures = _failures(results)
    announce(later + failures)
    results.remarks += failures
    return results


def load(*folders: str | os.PathLike[str]) -> Results:
    """Reads the runs that `run` or the command stored, and writes nothing.

    Several folders must be shards of one experiment, or experiments that differ only in their heuristics.
    """
    if not folders:
        raise TypeError("load() needs at least one folder")
    core = wait_for(lambda call: _core.Results.load(call, [Path(folder) for folder in folders]))
    announce(core.remarks)
    return Results(core, core.remarks, {})


def _checked_jobs(jobs: int | None, executor: Executor | None) -> int | None:
    if executor is not None and (isinstance(executor, type) or not callable(getattr(executor, "submit", None))):
        raise TypeError(f"`executor=` takes a concurrent.futures.Executor, not {executor!r}")
    if jobs is None or (jobs == -1 and executor is not None):
        return None
    if jobs == -1:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return arguments.whole("jobs", jobs, 1, _MOST_JOBS)


def _do_runs(
    experiment: _core.Experiment,
    entries: Entries,
    folder: Path | None,
    threads: int | None,
    jobs: int | None,
    executor: Executor | None,
) -> tuple[_core.Results, dict[str, str]]:
    """The results, and each function's first traceback. Built-in heuristics alone need only threads for `jobs`."""
    if executor is None and (jobs in (None, 1) or not entries.functions):
        core = entries.wait_for(lambda call: experiment.run(call, folder, None), jobs if threads is None else threads)
        return core, entries.tracebacks()
    with closing(Dispatcher(entries, jobs, executor)) as dispatcher:

        def dispatch(call: _core.Call) -> _core.Results:
            dispatcher.call = call
            return experiment.run(call, folder, dispatcher)

        return entries.wait_for(dispatch, threads), dispatcher.tracebacks


def _failures(results: Results) -> list[str]:
    """A warning for each heuristic with failed runs, whose cause would otherwise be seen only in the table of runs."""
    warnings = []
    for summary in results.summary:
        if summary["failed"]:
            name = summary["heuristic"]
            note = next(run["note"] for run in results.runs if run["heuristic"] == name and run["z"] is None)
            warnings.append(
                f"warning: {name} failed in {summary['failed']} of {summary['runs']} runs, first with: {note}"
            )
    return warnings


def _problems(
    suite: Any, trains: int | None, gamma: float | None, options: Mapping[str, Any]
) -> tuple[_core.Suite, list[str]]:
    """A built-in suite or a folder, or else the user's own problems; and remarks on reading those."""
    if isinstance(suite, str | os.PathLike) and not _is_one_file(Path(suite)):
        given = [key for key, value in options.items() if value is not None and key not in _TIMES]
        if given:
            raise InputError(f"`{given[0]}=` is for problems that you give; a suite's instances have their own")
        return _suites.opened(suite, trains, _scenario.model(gamma, options)), []
    if isinstance(suite, list | tuple | Mapping) and not suite:
        raise InputError("`suite=` is empty; give a suite's name, a folder of instances or some demand")
    scenarios, remarks = [], []
    for name, demand in _named_demands(suite):
        scenario, about_reading = _scenario.build(demand, trains, options)
        scenario.set_model(_scenario.model(gamma, options))
        if options["run_effort"] is not None:
            scenario.set_run_effort(arguments.number("run_effort", options["run_effort"]))
        if name is not None:
            scenario.set_name(name)
        scenarios.append(scenario)
        remarks += about_reading
    return _core.Suite(scenarios), remarks


def _is_one_file(path: Path) -> bool:
    """A suite's name has no ending, so a stray file called `paper` does not hide the suite."""
    return bool(path.suffix) and path.is_file()


def _named_demands(suite: Any) -> list[tuple[str | None, Any]]:
    """Each problem with its name, or with `None` where it has one already."""
    if isinstance(suite, Mapping):
        return [(str(name), demand) for name, demand in suite.items()]
    if not isinstance(suite, list | tuple) or _is_row(next(iter(suite), None)):
        return [(None, suite)]
    return [
        (None if isinstance(demand, str | os.PathLike) else f"demand-{number}", demand)
        for number, demand in enumerate(suite, start=1)
    ]


def _is_row(value: Any) -> bool:
    """Whether it is a row of a matrix, and not a whole demand."""
    if isinstance(value, list | tuple):
        return not any(isinstance(cell, Iterable) for cell in value)
    return getattr(value, "ndim", None) == 1 and not hasattr(value, "index")
