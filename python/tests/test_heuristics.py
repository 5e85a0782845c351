"""Python functions as heuristics."""

import itertools
import json
import math
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from conftest import SMALL, gravity, outcomes

import stopbench
from stopbench import Stops


def run(*heuristics, **options):
    return stopbench.run(gravity(7), heuristics, **{"trains": 3, "repeats": 2, **options})


@pytest.mark.parametrize("model", [{}, {"gamma": 0.5}], ids=["stop counts", "passenger"])
def test_a_function_makes_the_same_runs_as_its_twin_in_rust(command, first_improvement, model):
    # A run's seed derives from the heuristic's name.
    first_improvement.__name__ = "first-improvement"
    settings = {"repeats": 2, "seed": 5, "effort": 0.02, **model}
    flags = [f"--{key}={value}" for key, value in settings.items()]
    command("run", "--heuristics", "first-improvement", "--out", Path("rust").resolve(), *flags)
    stopbench.run("paper", [first_improvement], out="python", **settings)
    rust, python = (stopbench.load(folder).to_pandas().drop(columns="seconds") for folder in ("rust", "python"))
    assert len(rust) == 80 and set(rust.status) == {"ok"} and rust.equals(python)


def test_the_tabu_search_makes_the_same_runs_as_its_twin_in_rust(command, tabu):
    flags = ["--instances=10x*", "--repeats=2", "--effort=0.1", "--heuristics=tabu,tabu:tenure=0/12"]
    command("run", *flags, "--out", Path("rust").resolve(), example="tabu")
    python = stopbench.run("paper", [tabu, "tabu:tenure=0/12"], repeats=2, instances="10x*", effort=0.1)
    assert len(python.runs) == 30 and outcomes(python) == outcomes(stopbench.load("rust"))


@pytest.mark.parametrize("gamma", [None, 0.5])
def test_flips_are_an_array_of_trains_by_stations(gamma):
    def probe(search):
        instance = search.instance()
        search.set(search.random_pattern())
        before, flips = search.pattern().to_array(), search.try_flips()
        assert flips.shape == before.shape == (3, 7) and np.isfinite(flips).sum() == 8
        for (train, station), z in np.ndenumerate(flips):
            flipped = before.copy()
            flipped[train, station] ^= 1
            assert z == (pytest.approx(instance.score(flipped)) if station in instance.choices(train) else math.inf)
        assert search.flip(1, 4) == pytest.approx(flips[1, 4]) == search.z()
        assert np.argwhere(np.asarray(search.pattern()) != before).tolist() == [[1, 4]]
        return search.best().to_array()

    stopbench.solve(gravity(7), trains=3, gamma=gamma, method=probe, must_stop=["3"])


def test_a_pattern_goes_to_and_from_an_array():
    pattern = stopbench.Pattern.parse("1001,1111")
    assert pattern.to_array().tolist() == [[1, 0, 0, 1], [1, 1, 1, 1]]
    for kind in (int, bool, float):
        assert stopbench.Pattern.from_array(np.array(pattern, dtype=kind)) == pattern
    for wrong in ([[1, 2, 1]], [1, 0, 1], [[1, 1], [1, 1, 1]], [[1, 0.5, 1]]):
        with pytest.raises(stopbench.InputError):
            stopbench.Pattern.from_array(np.array(wrong, dtype=object))


def test_the_instance_gives_its_model_its_rules_and_its_demand():
    seen = []

    def look(search):
        seen.append(search.instance())
        return search.best()

    stopbench.solve(SMALL, trains=2, method=look)
    stopbench.solve(SMALL, 3, 0.25, look, cycle=30, min_trains={"2": 2}, train_passes={1: ["2"]})
    plain, ruled = seen[0], seen[-1]
    assert (plain.model(), plain.gamma(), plain.cycle(), plain.rules()) == ("stop-count", None, None, [])
    assert (ruled.model(), ruled.gamma(), ruled.cycle()) == ("passenger", 0.25, 30)
    assert (ruled.stop_loss(), ruled.overtake_loss()) == (4.5, 3)
    rules = [{"rule": "min_trains", "station": 1, "trains": 2}, {"rule": "train_passes", "train": 0, "station": 1}]
    assert ruled.rules() == rules and plain.demand().matrix().tolist() == SMALL


@pytest.mark.parametrize(
    "step", [lambda search: search.try_flips(), lambda search: search.instance().score(search.best())]
)
def test_a_run_far_past_its_budget_is_stopped_by_our_own_exception(step):
    caught = []

    def endless(search):
        try:
            while True:
                step(search)
                search.spend(1)
        except BaseException as error:
            caught.append(type(error))
            raise

    [row] = run(endless, repeats=1, effort=0.01).runs
    assert set(caught) == {stopbench.Stopped} and row["status"] == "ok" and "it was stopped" in row["note"]


def test_every_way_to_score_a_move_agrees_with_the_plain_score():
    def probe(search):
        instance = search.instance()
        assert search.set(search.random_pattern()) == pytest.approx(instance.score(search.pattern()))
        trains = instance.free_trains()
        for combination, z in enumerate(search.try_station(3, trains)):
            move = [(train, search.stops(train).with_(3, bool(combination >> k & 1))) for k, train in enumerate(trains)]
            assert search.try_move_within(move, z / 2) is None
            assert search.try_move_within(move, math.inf) == pytest.approx(z) == search.try_move(move)
            assert search.last_estimate() == pytest.approx(z)
            search.accept()
            assert instance.score(search.pattern()) == pytest.approx(z)
        assert instance.score(search.best()) == pytest.approx(search.best_z())
        return search.best()

    for gamma in (None, 0.5):
        assert not stopbench.solve(gravity(7), trains=3, gamma=gamma, method=probe).proven


def test_stops_are_a_set():
    stops = Stops([4, 0, 2])
    assert (list(stops), len(stops), 2 in stops, -1 in stops) == ([0, 2, 4], 3, True, False)
    assert stops.toggled(2) == stops - Stops([2]) == stops.ends()
    assert stops ^ stops.span() == Stops([1, 3]) and stops.between(0, 4) == 1


def test_an_exception_is_a_failed_row_with_its_traceback():
    def helper():
        return 1 / 0

    def broken(search):
        return helper()

    with pytest.warns(UserWarning, match="broken failed in 2 of 2 runs.*ZeroDivisionError"):
        results = run("greedy", broken, out="out")
    assert results.summary["failed"] == [0, 2]
    assert "return 1 / 0" in results.tracebacks["broken"]
    notes = [row["note"] for row in stopbench.load("out").runs if row["z"] is None]
    assert len(notes) == 2 and all("in helper: return 1 / 0" in note and "in broken" in note for note in notes)


def test_solve_raises_from_the_exception():
    with pytest.raises(stopbench.NoAnswerError, match="KeyError") as caught:
        stopbench.solve(SMALL, trains=2, method=lambda search: {}["x"])
    assert isinstance(caught.value.__cause__, KeyError)


@pytest.mark.filterwarnings("ignore:.* failed in")
@pytest.mark.parametrize(
    ("misuse", "text"),
    [
        (lambda search: None, "returned None"),
        (lambda search: 7, "a pattern is"),
        (lambda search: ["101"], "stations"),
        (lambda search: exit(3), "SystemExit"),
        (lambda search: search.accept(), "accept must follow try_move"),
        (lambda search: search.stops(3), "there is no train 3"),
        (lambda search: search.stops(0).toggled(500), "there is no station 500"),
        (lambda search: search.try_move([(0, Stops([1]))]), "train 0 has no choice at station 0"),
        (lambda search: search.try_move((0, search.stops(0))), "a move is written [(train, stops), ...]"),
        (lambda search: search.flip(2, 3), "train 2 has no choice at station 3"),
        (lambda search: (search.try_flips(), search.accept()), "accept must follow try_move"),
        (lambda search: search.try_station(3, [0, 0]), "given twice"),
        (lambda search: search.set("111,111"), "the problem's are (3, 7)"),
        (lambda search: search.rng().pick([]), "nothing to draw from"),
    ],
)
def test_misuse_fails_the_run_with_its_cause(misuse, text, capfd):
    [row] = run(misuse, repeats=1).runs
    assert row["z"] is None and text in row["note"]
    assert capfd.readouterr().err == ""


def test_a_search_is_of_no_use_outside_its_run():
    kept, errors = [], []

    def use_first():
        try:
            kept[0].z()
        except RuntimeError as error:
            errors.append(error)

    def holder(search):
        kept.append(search)
        thread = threading.Thread(target=use_first)
        thread.start()
        thread.join()
        use_first()
        return search.best()

    run(holder)
    use_first()
    # The other thread of each of two runs and two replays, the three later runs themselves, and this test.
    assert len(errors) == 8


def test_a_function_that_ignores_its_time_limit_is_stopped():
    ended = threading.Event()

    def endless(search):
        try:
            while True:
                pass
        finally:
            ended.set()

    with pytest.warns(UserWarning, match="endless failed"):
        assert run(endless, repeats=1, time_limit=0.01).runs["status"] == ["timeout"]
    assert ended.wait(30)


@pytest.mark.parametrize("wait", [lambda: None, lambda: time.sleep(2)], ids=["computing", "sleeping"])
def test_a_function_that_outlasts_its_time_limit_gets_its_best_at_the_limit(wait):
    scored, ended = [], threading.Event()

    def late(search):
        scored.append(search.set(search.instance().pattern(lambda _: Stops([0, 2, 3, 4, 5, 6]))))
        try:
            while True:
                wait()
        finally:
            ended.set()

    [row] = run(late, repeats=1, time_limit=0.5).runs
    assert (row["status"], row["budget"], [row["z"]]) == ("ok", None, scored) and "it was stopped" in row["note"]
    assert ended.wait(30)


def sampling(rounds):
    """A heuristic that scores a random pattern in each of its `rounds(search)`."""

    def mine(search):
        for _ in rounds(search):
            search.set(search.random_pattern())
        return search.best()

    return mine


def beside_annealing(mine, effort=0.005):
    return stopbench.run("paper", [mine, "annealing"], repeats=1, instances=["9x*", "10x*"], effort=effort)


@pytest.mark.parametrize("rounds", [lambda _: range(2000), lambda _: itertools.count()], ids=["fixed", "endless"])
def test_a_loop_that_ignores_its_budget_gets_its_best_within_it_and_a_note(rounds):
    results = beside_annealing(sampling(rounds))
    assert results.runs["z"] == beside_annealing(sampling(lambda search: iter(search.exhausted, True))).runs["z"]
    own = [row for row in results.runs if row["heuristic"] == "mine"]
    assert len(own) == 10 and all("past its budget" in row["note"] and row["work"] > row["budget"] for row in own)
    assert not results.tracebacks


def test_the_verdict_on_one_that_ends_by_itself_says_first_that_it_had_more():
    results = beside_annealing(stopbench.heuristic(sampling(lambda _: range(2000)), ends_by_itself=True), effort=0.001)
    for text in (str(results), results._repr_html_()):
        assert text.index("The work was unequal: mine had more than annealing") < text.index("significantly better")


def test_scoring_through_the_instance_is_counted():
    def mine(search):
        return min((search.random_pattern() for _ in range(2000)), key=search.instance().score)

    results = beside_annealing(mine)
    assert results.summary["mean_work"][0] > results.summary["mean_budget"][0]
    assert all("past its budget" in note for note in results.runs["note"][::2])


def test_a_problem_of_ones_own_can_carry_its_budget():
    [usual], [doubled] = (run("annealing", repeats=1, run_effort=effort).runs["budget"] for effort in (0.25, 0.5))
    assert doubled in (2 * usual, 2 * usual + 1)
    with pytest.raises(stopbench.InputError, match="`instances=`.*matches no problem"):
        stopbench.run("paper", instances="11x*")


@pytest.mark.parametrize("key", ["label", "identity"])
def test_a_function_cannot_take_the_place_of_best(key, first_improvement):
    run("best", repeats=1, effort=0.01, shard=(1, 2), out="out")
    first_improvement.__name__ = json.loads(Path("out/manifest.json").read_text())["heuristics"][0][key]
    for call in (run, lambda function: stopbench.solve(SMALL, trains=2, method=function)):
        with pytest.raises(stopbench.InputError, match="name of a built-in"):
            call(first_improvement)


def test_two_functions_cannot_share_a_name():
    with pytest.raises(stopbench.InputError, match="<lambda>"):
        run(lambda search: search.best(), lambda search: search.random_pattern())


def test_the_gap_is_in_percent_of_the_optimum():
    results = run(lambda search: search.instance().all_stop())
    [problem] = results.problems
    gap = pytest.approx(100 * (problem["z_max"] - problem["z_min"]) / problem["z_min"])
    assert results.runs["gap"] == [gap, gap] and results.summary["mean_gap"] == [gap]


def test_shards_join_into_the_whole(first_improvement):
    for part in (1, 2):
        run("greedy", first_improvement, shard=(part, 2), out=f"part-{part}")
    assert stopbench.load("part-1", "part-2").runs["z"] == run("greedy", first_improvement).runs["z"]


@pytest.mark.parametrize("model", [{}, {"gamma": 0.5}], ids=["stop counts", "passenger"])
def test_a_function_has_all_that_the_built_in_heuristics_use(model):
    def greedy_by_hand(search):
        instance = search.instance()
        assert instance.depends_on_stop_rates() == bool(model) != search.searches_whole_trains()
        assert search.stations_touched([(0, search.stops(0).toggled(1))]) == 2 and search.work() == 0
        search.spend_ticks(10)
        assert 0 < search.work() < 1
        for train in instance.free_trains():
            freedom = instance.freedom(train)
            with pytest.raises(ValueError, match="may must hold"):
                search.try_train(train, freedom.may, freedom.must)
            stops, z = min(search.try_train(train, freedom.must, freedom.may), key=lambda scored: scored[1])
            if stopbench.improves(z, search.z()):
                search.try_move([(train, stops)])
                search.accept()
        return search.best()

    runs = run(greedy_by_hand, "greedy:ties=first", **model).to_pandas()
    assert set(runs.status) == {"ok"} and runs.z.max() == pytest.approx(runs.z.min())
