import runpy
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
JOETSU = ROOT / "instances/shinkansen/joetsu.toml"
#: Only a stop at the second station delays anyone who could be spared it: the 10 trips from end to end.
SMALL = [[0, 1, 10], [0, 0, 2], [0, 0, 0]]


def gravity(stations):
    """Demand that falls with distance, between stations of unequal size."""
    size = [1 + (7 * station) % 11 for station in range(stations)]
    return [[size[r] * size[s] * 60 // (s - r) if s > r else 0 for s in range(stations)] for r in range(stations)]


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def first_improvement():
    return runpy.run_path(str(ROOT / "python/examples/first_improvement.py"))["first_improvement"]


@pytest.fixture
def tabu():
    return runpy.run_path(str(ROOT / "python/examples/tabu.py"))["tabu"]


def outcomes(results):
    """All of each run that should repeat."""
    return [{key: value for key, value in run.items() if key != "seconds"} for run in results.runs]


@pytest.fixture(scope="session")
def command():
    """Runs the command line of a Rust example, which `cargo test` has built, and returns its output."""

    def run(*words, example="first_improvement"):
        cargo = ["cargo", "run", "--quiet", "--locked", "--example", example, "--"]
        return subprocess.run([*cargo, *map(str, words)], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout

    return run
