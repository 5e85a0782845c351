"""Runs in other processes are those of one process, whatever happens to a worker."""

import importlib
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import types
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest
from conftest import JOETSU, ROOT, SMALL, gravity, outcomes

import stopbench

PATIENCE_SECONDS = 60


def run(*heuristics, **options):
    return stopbench.run("paper", heuristics, **{"instances": "9x*", "repeats": 3, "effort": 0.02, **options})


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def dying_once(at):
    """A heuristic whose process is killed in run number `at`, and the folder that has a file for each run begun."""
    folder = Path("begun").resolve()
    folder.mkdir()
    parent = os.getpid()

    @stopbench.heuristic(revision="1")
    def mine(search):
        if os.getpid() != parent:
            (folder / os.urandom(8).hex()).touch()
            if len(os.listdir(folder)) >= at and not (folder / "killed").exists():
                (folder / "killed").touch()
                os.kill(os.getpid(), signal.SIGKILL)
        search.set(search.random_pattern())
        return search.best()

    return mine, folder


def test_processes_make_the_same_runs_and_share_a_store_with_one_process(tabu):
    heuristics = (tabu, "tabu:tenure=2/4", "annealing")
    alone = outcomes(run(*heuristics, gamma=0.5))
    run(*heuristics, gamma=0.5, repeats=1, out="out")
    resumed = run(*heuristics, gamma=0.5, out="out", jobs=2)
    assert resumed.reused == 20 and outcomes(resumed) == alone == outcomes(stopbench.load("out"))
    assert run(*heuristics, gamma=0.5, out="out").reused == 60


def test_a_worker_gets_the_whole_problem(tabu):
    options = {"keep_today": 1, "min_trains": {"Takasaki": 3}, "gamma": 0.3, "repeats": 2, "effort": 0.02}
    with ThreadPoolExecutor(2) as executor:
        there = stopbench.run(JOETSU, [tabu, "best"], executor=executor, jobs=1, **options)
    assert outcomes(there) == outcomes(stopbench.run(JOETSU, [tabu, "best"], **options))


def test_an_executor_of_the_standard_library_does_the_runs_and_stays_open(tabu):
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        assert outcomes(run(tabu, executor=executor)) == outcomes(run(tabu))
        assert executor.submit(abs, -1).result() == 1
    with pytest.raises(stopbench.NoAnswerError, match="after shutdown"):
        run(tabu, executor=executor)


def test_a_dask_cluster_loses_nothing_with_a_worker():
    distributed = pytest.importorskip("distributed")
    mine, begun = dying_once(at=6)
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    on_loopback = {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(**settings, **on_loopback) as cluster, distributed.Client(cluster) as client:
        results = run(mine, "greedy", executor=client.get_executor(), out="out")
    assert (begun / "killed").exists()
    assert outcomes(results) == outcomes(run(mine, "greedy")) == outcomes(stopbench.load("out"))


def test_a_process_that_dies_is_replaced():
    mine, begun = dying_once(at=6)
    assert outcomes(run(mine, jobs=2)) == outcomes(run(mine)) and (begun / "killed").exists()


def test_a_function_that_kills_every_process_ends_the_call_and_the_finished_runs_are_kept():
    def fatal(search):
        if search.instance().stations() == 3:
            os._exit(7)
        return search.best()

    with pytest.raises(stopbench.NoAnswerError, match="the workers could not do the runs.*EXIT.7"):
        stopbench.run([SMALL, gravity(5)], [fatal], repeats=20, trains=2, jobs=2, out="out")
    assert len(stopbench.load("out").runs) >= 15


def test_exceptions_replays_and_time_limits_work_in_a_worker():
    def broken(search):
        return 1 / 0

    def unseeded(search):
        search.spend(1 + int.from_bytes(os.urandom(1)))
        return search.best()

    def endless(search):
        while True:
            pass

    with pytest.warns(UserWarning, match="unseeded does not repeat"), pytest.warns(UserWarning, match="broken failed"):
        results = run(broken, unseeded, jobs=2, effort=1)
    assert "return 1 / 0" in results.tracebacks["broken"]
    with pytest.warns(UserWarning, match="endless failed"):
        assert stopbench.run(SMALL, [endless], 2, trains=2, time_limit=0.01, jobs=2).runs["status"] == ["timeout"] * 2


def test_stored_runs_are_replayed_on_the_workers():
    def go(answer):
        mine = stopbench.heuristic(lambda search: [answer, "111"], revision="1")
        with ThreadPoolExecutor(1) as executor:
            return stopbench.run(SMALL, [mine], 4, "out", trains=2, executor=executor).reused

    assert [go("101"), go("101"), go("111")] == [0, 4, 0]


def test_a_worker_runs_a_module_as_it_is_loaded_and_not_as_its_file_is(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    Path("edited.py").write_text("def mine(search): return ['101', '111']")
    mine = importlib.import_module("edited").mine
    Path("edited.py").write_text("def mine(search): return ['111', '111']")
    assert stopbench.run(SMALL, [mine], 2, trains=2, jobs=2).runs["z"] == [0, 0]


def test_a_module_that_a_worker_lacks_is_named(monkeypatch):
    absent = types.ModuleType("absent")
    absent.__file__ = "site-packages/absent.py"
    monkeypatch.setitem(sys.modules, "absent", absent)
    with pytest.raises(stopbench.InputError, match="a worker lacks a module.*absent"):
        run(lambda search: absent and search.best(), jobs=2)


def test_what_cannot_be_sent_is_refused_before_any_work():
    lock = threading.Lock()
    with pytest.raises(stopbench.InputError, match="<lambda> cannot be sent.*lock"):
        run(lambda search: lock and search.best(), jobs=2, out="out")
    for wrong in ({"jobs": 0}, {"jobs": 1.5}, {"executor": 2}, {"executor": ThreadPoolExecutor}):
        with pytest.raises((TypeError, stopbench.InputError), match="`jobs=`|`executor=`"):
            run("greedy", out="out", **wrong)
    assert not Path("out").exists()


SCRIPT = """
import os, signal, stopbench
signal.signal(signal.SIGINT, signal.default_int_handler)
def make(longest):
    def mine(search):
        while search.instance().stations() < longest:
            open(f"{os.getpid()}.pid", "w").close()
        return search.best()
    return mine
try:
    stopbench.run("paper", [make(10)], 1, "out", instances=["9x*", "10x*"], jobs=2)
except KeyboardInterrupt:
    print(len(stopbench.load("out").runs), len(stopbench.run("paper", [make(0)], 1, instances="9x*", jobs=2).runs))
"""


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout.strip()
    return bool(state) and not state.startswith("Z")


@pytest.mark.parametrize("is_killed", [False, True], ids=["ctrl-c", "killed"])
def test_a_script_needs_no_guard_and_its_processes_end_with_it(is_killed):
    Path("script.py").write_text(SCRIPT)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "script.py"], start_new_session=True, **pipes) as child:
        try:
            wait_until(lambda: len(list(Path().glob("*.pid"))) == 2)
            wait_until(lambda: len(stopbench.load("out").runs) == 5)
            if not is_killed:
                # As a terminal does, to every process of the script.
                os.killpg(child.pid, signal.SIGINT)
                assert child.communicate(timeout=PATIENCE_SECONDS) == ("5 5\n", "")
        finally:
            child.kill()
        wait_until(lambda: not any(is_running(file.stem) for file in Path().glob("*.pid")))


def test_results_can_be_pickled(tabu):
    results = run(tabu, "tabu:tenure=2", "greedy")
    copy = pickle.loads(pickle.dumps(results))
    assert list(copy.runs) == list(results.runs) and (str(copy), copy.chart()) == (str(results), results.chart())
    part = pickle.loads(pickle.dumps(run("greedy", shard=(1, 2))))
    assert len(part.runs) == 7 and "2/2" in str(part)


def test_results_that_a_release_pickled_still_open():
    results = pickle.loads((ROOT / "tests/released/pickle-1/results.pickle").read_bytes())
    assert results.runs["z"] == [0, 0] and results.summary["heuristic"] == ["greedy"] and "greedy" in str(results)


def test_a_plan_and_a_timetable_can_be_pickled():
    def files(result, folder):
        result.write(folder)
        return {file.name: file.read_bytes() for file in Path(folder).rglob("*") if file.is_file()}

    quick = {"trains": 2, "gamma": 0.5, "effort": 0.01}
    for k, result in enumerate(
        [stopbench.plan(SMALL, no_timetables=True, **quick), stopbench.timetable(SMALL, **quick)]
    ):
        copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(result))))
        assert copy._repr_html_() == result._repr_html_() and copy.to_pandas().equals(result.to_pandas())
        assert files(copy, f"copy-{k}") == files(result, f"result-{k}") != {}
