"""`score`, `solve`, `plan` and `timetable`."""

import doctest
import json
import re
from pathlib import Path

import numpy as np
import pytest
from conftest import JOETSU, ROOT, SMALL, gravity

import stopbench

NAMES = list("ABCDEFG")


def test_the_examples_in_the_docs_are_true():
    assert doctest.testmod(stopbench) == (0, 4)
    manual = (ROOT / "docs/python.md").read_text()
    assert (ROOT / "python/examples/first_improvement.py").read_text() in manual
    Path("instances").symlink_to(ROOT / "instances")
    session = "".join(re.findall(r"```pycon\n(.*?)```", manual, re.DOTALL))
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(session, {}, "manual", None, 0))
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize(
    "pattern",
    ["101,111", ["101", "111"], np.array([[1, 0, 1], [1, 1, 1]]), stopbench.Pattern.parse("101,111")],
    ids=type,
)
def test_a_pattern_has_several_forms(pattern):
    assert stopbench.score(SMALL, pattern) == 0
    assert stopbench.score(SMALL, pattern, gamma=0.5) != stopbench.score(SMALL, "111,111", gamma=0.5)


def test_solve_gives_what_the_command_gives(command):
    words = ["--gamma", 0.5, "--seed", 3, "--must-stop", "Omiya", "--method", "station-priority", "--json"]
    expected = json.loads(command("solve", JOETSU, *words))
    found = stopbench.solve(JOETSU, gamma=0.5, seed=3, must_stop="Omiya", method="station-priority")
    assert (found.z, found.pattern, found.proven) == (expected["z"], expected["pattern"], False)
    assert stopbench.score(JOETSU, found.pattern, gamma=0.5) == found.z


def test_an_exact_method_proves_its_answer():
    found = stopbench.solve(gravity(7), trains=3, method="exact")
    assert found.proven and found.lower_bound == found.z == stopbench.solve(gravity(7), trains=3).z
    assert found.to_pandas().shape == (7, 4)


def test_rules_are_kept():
    rules = {"must_stop": "B", "min_trains": {"C": 2}, "min_direct": {("D", "E"): 2}, "train_passes": {1: ["F"]}}
    pattern = stopbench.solve(gravity(7), trains=3, stations=NAMES, **rules).pattern
    assert all(train[1] == "1" for train in pattern) and pattern[0][5] == "0"
    assert sum(train[2] == "1" for train in pattern) >= 2 <= sum(train[3:5] == "11" for train in pattern)


def test_a_plan_has_a_proposal_for_each_gamma():
    plan = stopbench.plan(gravity(7), trains=3, gamma=[0, 0.5], effort=0.1, out="plan")
    frame = plan.to_pandas()
    assert list(frame.gamma) == [0, 0.5]
    assert list(frame.z) == [stopbench.score(gravity(7), row.pattern, row.gamma) for row in frame.itertuples()]
    assert len(plan.by_station) == 2 * 7 and Path("plan/plan.csv").is_file()


def test_a_timetable_gives_what_the_command_gives(command):
    Path("od.csv").write_text("\n".join(",".join(map(str, row)) for row in gravity(5)))
    words = ["--pattern", "10101,11111", "--headway", 2, "--json"]
    expected = json.loads(command("timetable", Path("od.csv").resolve(), *words))
    found = stopbench.timetable(gravity(5), pattern="10101,11111", headway=2, out="times")
    assert (found.z, found.timetable) == (expected["z"], expected["timetable"])
    assert list(found.to_pandas().stop) == [mark == "1" for mark in "".join(found.pattern)]
    assert Path("times/timetable.csv").is_file()


def test_names_stay_text_in_a_notebook():
    names = ["<script>x</script>", "B&B", "C"]
    for result in (
        stopbench.solve(SMALL, trains=2, stations=names),
        stopbench.plan(SMALL, trains=2, gamma=0.5, stations=names).by_station,
        stopbench.timetable(SMALL, trains=2, stations=names, effort=0.1),
        stopbench.run({names[0]: SMALL}, "greedy", repeats=1, trains=2).runs,
    ):
        assert "<script>" not in result._repr_html_() and "&lt;script&gt;" in result._repr_html_()


@pytest.mark.parametrize(
    ("arguments", "error", "text"),
    [
        ({}, stopbench.InputError, "give `trains=`"),
        ({"trains": -1}, stopbench.InputError, "`trains=` cannot be -1"),
        ({"trains": 2.5}, TypeError, "`trains=` takes a whole number"),
        ({"trains": 2, "gamma": 2}, stopbench.InputError, "gamma"),
        ({"trains": 2, "method": "anealing"}, stopbench.InputError, "annealing"),
        ({"trains": 2, "must_stop": "Z"}, stopbench.InputError, '`must_stop=`.*"Z"'),
        ({"trains": 2, "muststop": "1"}, TypeError, "the nearest is 'must_stop'"),
        ({"trains": 2, "time_limit": 0}, stopbench.InputError, "above 0"),
    ],
)
def test_a_bad_argument_is_named(arguments, error, text):
    with pytest.raises(error, match=text):
        stopbench.solve(SMALL, **arguments)
