"""Long calls let other threads run, and stop at Ctrl-C."""

import signal
import subprocess
import sys
import threading
import time

import pytest
from conftest import gravity

import stopbench

#: Only a call that cannot be interrupted takes this long, since each would otherwise run for an hour.
PATIENCE_SECONDS = 60
SCRIPT = """
import signal, threading, stopbench
signal.signal(signal.SIGINT, signal.default_int_handler)
demand = {demand}
def endless(search):
    while True:
        pass
threading.Timer(0.5, print, ["started"], dict(flush=True)).start()
try:
    stopbench.{call}
except KeyboardInterrupt:
    for thread in threading.enumerate()[1:]:
        thread.join()
    print(stopbench.solve([[0, 1, 10], [0, 0, 2], [0, 0, 0]], trains=2).pattern)
"""


@pytest.mark.parametrize(
    "call",
    [
        "solve(demand, trains=8, time_limit=3600)",
        "solve(demand, trains=8, method='exact')",
        "solve(demand, trains=8, method=endless)",
        "plan(demand, trains=4, time_limit=3600)",
        "timetable(demand, trains=4, time_limit=3600)",
        "run('large', ['annealing'], time_limit=3600)",
        "run('paper', [endless], out='out')",
    ],
)
def test_ctrl_c_ends_the_work_and_leaves_python_usable(call):
    script = SCRIPT.format(demand=gravity(40), call=call)
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as child:
        try:
            # The timer's thread can print only while the call has released the GIL.
            assert child.stdout.readline() == "started\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=PATIENCE_SECONDS)[0] == "['101', '111']\n"
        finally:
            child.kill()


def test_other_threads_run_during_a_call():
    solving = threading.Thread(target=lambda: stopbench.solve(gravity(30), trains=6, time_limit=1))
    solving.start()
    ticks = 0
    while solving.is_alive():
        time.sleep(0.001)
        ticks += 1
    # Were the GIL held for the second, there would be a handful.
    assert ticks > 30


def test_an_interrupted_experiment_keeps_its_finished_runs_and_no_others():
    def mine(search):
        mine.calls += 1
        if mine.calls == 3:
            raise KeyboardInterrupt
        return search.best()

    mine.calls = 0
    with pytest.raises(KeyboardInterrupt):
        stopbench.run(gravity(5), [mine], repeats=5, trains=2, out="out")
    assert stopbench.load("out").runs["status"] == ["ok", "ok"]
