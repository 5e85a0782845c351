"""A function's parameters, grids of their values, and the columns that they give."""

import csv

import numpy as np
import pytest
from conftest import SMALL, gravity, outcomes

import stopbench
from stopbench import Number, with_parameters


def run(*heuristics, **options):
    return stopbench.run(gravity(7), heuristics, **{"trains": 3, "repeats": 1, "effort": 0.05, **options})


def recording(**parameters):
    """A heuristic, and the list of the values that it was called with."""
    calls = []

    @stopbench.heuristic(revision="1", parameters=parameters)
    def mine(search, **values):
        calls.append(values)
        return search.best()

    return mine, calls


def test_each_value_has_the_type_of_its_default():
    mine, calls = recording(steps=7, rate=0.5, greedy=True, start="random", ties=["first", "last"])
    run(mine, "mine:steps=3:rate=2:greedy=false:start=anything:ties=last")
    assert [repr(list(values.values())) for values in calls[:2]] == [
        "[7, 0.5, True, 'random', 'first']",
        "[3, 2.0, False, 'anything', 'last']",
    ]


def test_a_grid_gives_an_entry_for_each_combination_and_a_column_for_each_parameter():
    mine, _ = recording(tenure=7, seed=1, unset=0.5)
    results = run("mine:tenure=3/15:seed=1/2", mine, "annealing:hot=0.5", out="out")
    for table in (results.runs, results.summary, stopbench.load("out").runs):
        assert table["tenure"] == [3, 3, 15, 15, 7, None] and table["hot"] == [None] * 5 + [0.5]
        assert "unset" not in table.columns
    assert results.runs["parameter_seed"] == results.summary["seed"] == [1, 2, 1, 2, 1, None]
    assert results.parameters["mine"] == {"tenure": 7, "seed": 1, "unset": 0.5}
    with open("out/runs.csv") as file:
        assert [row["tenure"] for row in csv.DictReader(file)] == ["3", "3", "15", "15", "7", ""]


def test_with_parameters_stands_for_the_text_and_brings_the_function(tabu):
    by_call = run(with_parameters(tabu, tenure=np.array([2, 4])), with_parameters("annealing", hot=0.5))
    assert outcomes(by_call) == outcomes(run(tabu, "tabu:tenure=2/4", "annealing:hot=0.5"))[1:]
    assert stopbench.solve(SMALL, 2, method=with_parameters(tabu, tenure=1)).method == "tabu:tenure=1"


def test_a_declared_function_can_be_called_by_another():
    inner = stopbench.heuristic(lambda search, a, b: (a, b), parameters={"a": 1, "b": 2})
    assert [inner(None), inner(None, 5), inner(None, b=6)] == [(1, 2), (5, 2), (1, 6)]


@pytest.mark.parametrize(
    ("label", "text"),
    [
        ("mine:tenure=2.5", "whole numbers"),
        ("mine:tenure=1/inf", "whole numbers"),
        ("mine:tenure=many", "it takes 1 to 9"),
        ("mine:tenure=3/10", "it takes 1 to 9"),
        ("mine:tenur=3", "it has tenure, ties"),
        ("mine:ties=none", "it takes first, last"),
    ],
)
def test_a_wrong_value_is_refused_before_any_run(label, text):
    mine, calls = recording(tenure=Number(7, least=1, most=9), ties=("first", "last"))
    with pytest.raises(stopbench.InputError, match=text):
        run(mine, label)
    assert not calls


@pytest.mark.parametrize(
    "parameters",
    [{"b": 1}, {"a": None}, {"a": [1, 2]}, {"a": []}, {"a": "x/y"}, {"a": Number(1, least=2)}, {"a": np.nan}, ["a"]],
)
def test_a_wrong_declaration_is_refused(parameters):
    with pytest.raises((TypeError, stopbench.InputError)):
        stopbench.heuristic(lambda search, a: search.best(), parameters=parameters)


def test_a_new_default_runs_a_function_again_whatever_its_revision():
    assert [run(recording(tenure=default)[0], out="out").reused for default in (7, 7, 8)] == [0, 1, 0]


def test_without_a_revision_a_function_with_parameters_is_hashed():
    def go(stops):
        mine = stopbench.heuristic(lambda search, a: [stops, "111"], parameters={"a": Number(1, most=5)})
        return stopbench.run(SMALL, [with_parameters(mine, a=[1, 2])], 1, "out", trains=2).reused

    assert [go("101"), go("101"), go("111")] == [0, 2, 0]


def test_a_function_wins_over_a_built_in_of_its_name_and_their_stored_runs_stay_apart():
    @stopbench.heuristic(revision="1", parameters={"tenure": 7})
    def annealing(search, tenure):
        return search.instance().all_stop()

    built_in = run("annealing", out="out")
    own = run(annealing, "annealing:tenure=3", out="out")
    assert own.reused == 0 and own.runs["index"] == [0, 0] and "your function here" in str(own)
    again = run("annealing", out="out")
    assert again.reused == 1 and outcomes(again) == outcomes(built_in) and again.runs["index"][0] > 0
    run(annealing, out="own")
    with pytest.raises(stopbench.InputError, match="differ in the code"):
        stopbench.load("out", "own")
