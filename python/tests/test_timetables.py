"""Seats, train sets and ends: each keyword does what the command's flag does."""

import json
import pickle
from pathlib import Path

import pandas as pd
import pytest
from conftest import gravity

import stopbench

LINE = {"stations": list("ABCDE"), "trains": 3, "effort": 0.02}


@pytest.fixture
def table():
    path = Path("line.csv").resolve()
    pd.DataFrame(gravity(5), LINE["stations"], LINE["stations"]).to_csv(path)
    return path


def flags(**settings):
    def text(value):
        return ",".join(value) if isinstance(value, list) else value

    return [f"--{key.replace('_', '-')}={text(value)}" for key, value in settings.items()]


@pytest.mark.parametrize(
    "settings",
    [
        {"seats": 400, "demand_cycles": 4, "crowding": 1.5, "max_dwell": 2},
        {"seats": 400, "demand_cycles": 4, "max_dwell": "none", "turn_time": 25},
        {"turn_at": ["C"], "fleet": 5},
    ],
    ids=["crowding", "seats alone", "ends"],
)
def test_a_timetable_is_the_commands_and_checks_as_it_scores(command, table, settings):
    found = stopbench.timetable(table, out="out", **LINE, **settings)
    theirs = json.loads(command("timetable", table, "--json", *flags(**LINE, **settings, out=Path("rust").resolve())))
    for key in ("z", "timetable", "fleet", "train_hours", "baseline_fleet", "baseline_train_hours", "under_crowding"):
        assert getattr(found, key) == theirs[key]
    assert {file.name for file in Path("out").iterdir()} == {file.name for file in Path("rust").iterdir()}
    assert found.chart(both_directions=True) == pickle.loads(pickle.dumps(found)).chart(both_directions=True)
    assert found.chart(both_directions=True) != found.chart()

    checked = stopbench.check_timetable(table, "out/timetable.csv", **settings)
    assert (checked.conflicts, checked.fleet, checked.z) == ([], found.fleet, pytest.approx(found.z))
    assert checked.calls["load"] == pytest.approx(found.calls["load"])
    if "seats" in settings:
        assert checked.highest_load_percent == pytest.approx(max(found.calls["load"]) / 4)


def test_a_check_lists_the_conflicts(table):
    found = stopbench.timetable(table, out="out", **LINE)
    checked = stopbench.check_timetable(table, "out/timetable.csv", headway=25)
    assert checked.conflicts and "cannot run" in str(checked)
    with pytest.raises(stopbench.InputError, match=f"needs {found.fleet} train sets"):
        stopbench.check_timetable(table, "out/timetable.csv", fleet=found.fleet - 1)


def test_a_plan_gives_the_fleet_and_the_gain_under_crowding(table):
    plan = stopbench.plan(table, gamma=0, seats=100, demand_cycles=4, turn_time=20, no_bounds=True, out="out", **LINE)
    [proposal], written = plan.proposals, pd.read_csv("out/plan.csv").iloc[0]
    for key in ("fleet", "baseline_fleet", "train_hours", "baseline_train_hours"):
        assert proposal[key] == pytest.approx(written[key])
    assert proposal["crowded_gain_percent"] < proposal["timetable_gain_percent"]


def test_a_tradeoff_is_the_commands(command, table):
    tradeoff = stopbench.tradeoff(table, range(1, 5), out="out", **LINE)
    command("tradeoff", table, *flags(**LINE, fleet="1..4", out=Path("rust").resolve()))
    assert Path("out/tradeoff.csv").read_text() == Path("rust/tradeoff.csv").read_text()
    written = pd.read_csv("rust/tradeoff.csv", dtype={"pattern": str})
    pd.testing.assert_frame_equal(tradeoff.to_pandas().iloc[1:, :-1], written.iloc[1:, :-1], check_dtype=False)
    assert tradeoff.points[0]["z"] is None and tradeoff.points[0]["note"] and 1 not in tradeoff.timetables
    assert "<svg" in pickle.loads(pickle.dumps(tradeoff)).chart() and "<img" in tradeoff._repr_html_()


@pytest.mark.parametrize(
    ("call", "settings", "text"),
    [
        (stopbench.timetable, {"crowding": 1}, "`seats=`"),
        (stopbench.timetable, {"max_dwell": "never"}, "'none'"),
        (stopbench.timetable, {"turn_at": "Z"}, "`turn_at=`"),
        (stopbench.timetable, {"fleet": 0}, "`fleet=`"),
        (stopbench.plan, {"turn_time": -1}, "`turn_time=`"),
        (stopbench.tradeoff, {"fleet": (2, 6)}, "one after another"),
        (stopbench.tradeoff, {"fleet": "6..2"}, "end no lower"),
        (stopbench.tradeoff, {"fleet": range(1, 10**9)}, "the limit is"),
    ],
)
def test_a_bad_setting_is_refused_before_any_work(table, call, settings, text):
    with pytest.raises(stopbench.InputError, match=text):
        call(table, out="out", **LINE, **settings)
    assert not Path("out").exists()
