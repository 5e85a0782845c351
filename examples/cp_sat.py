#!/usr/bin/env python3
"""OR-Tools CP-SAT as a contender, under stop counts. It needs `pip install ortools`.

stopbench run --suite large --heuristics best --external 'cp-sat=python3 examples/cp_sat.py' \
    --time-limit 10 --repeats 1 --threads 1 --out out/cp-sat

The model has a binary for each train and station. Each pair with demand rides at most one train that stops at both
its stations, and saves the stations that this train passes in between. Any arguments replace the
CP-SAT parameters below, as in `num_workers:8`.
"""

import itertools
import json
import sys
from typing import Any

from ortools.sat.python import cp_model

# The best of four settings on another draw of the suite. Neighbourhood search alone did better than the usual
# portfolio, with one worker or with eight.
PARAMETERS = "use_lns_only:true num_workers:2 cp_model_presolve:false"

Problem = dict[str, Any]
Trains = list[list[cp_model.IntVar]]


def add_trains(model: cp_model.CpModel, problem: Problem) -> Trains:
    """For each train and station, whether it stops there."""
    stations = range(len(problem["stations"]))
    trains = [[model.new_bool_var("") for _ in stations] for _ in range(problem["trains"])]
    for number, (first, last) in enumerate(problem["ends"]):
        may = problem["may"][number] if "may" in problem else range(first, last + 1)
        must = problem["must"][number] if "must" in problem else [first, last]
        for station in stations:
            if station not in may:
                model.add(trains[number][station] == 0)
            elif station in must or number == problem["all_stop_train"]:
                model.add(trains[number][station] == 1)
    for quota in problem.get("quotas", []):
        serving = [model.new_bool_var("") for _ in trains]
        for serves, train in zip(serving, trains, strict=True):
            model.add_bool_and([train[station] for station in quota["stations"]]).only_enforce_if(serves)
        model.add(sum(serving) >= quota["trains"])
    return trains


def add_savings(model: cp_model.CpModel, problem: Problem, trains: Trains) -> None:
    """Maximises the stops saved against an all-stop train, which is Z_max less Z."""
    savings = []
    for r, s in itertools.combinations(range(len(problem["stations"])), 2):
        trips, between = problem["demand"][r][s], s - r - 1
        if trips == 0 or between == 0:
            continue
        saved = model.new_int_var(0, between, "")
        rides = []
        for number, (first, last) in enumerate(problem["ends"]):
            if number != problem["all_stop_train"] and first <= r and s <= last:
                train, ride = trains[number], model.new_bool_var("")
                model.add_bool_and(train[r], train[s]).only_enforce_if(ride)
                model.add(saved + sum(train[r + 1 : s]) <= between).only_enforce_if(ride)
                rides.append(ride)
        model.add_at_most_one(rides)
        model.add(saved <= between * sum(rides))
        savings.append(trips * saved)
    model.maximize(sum(savings))


class Printer(cp_model.CpSolverSolutionCallback):  # type: ignore[misc, unused-ignore]
    """Prints each better pattern at once, so that none is lost at the time limit."""

    def __init__(self, trains: Trains) -> None:
        super().__init__()
        self.trains = trains

    def on_solution_callback(self) -> None:
        print(",".join("".join(str(self.value(stop)) for stop in train) for train in self.trains), flush=True)


def main() -> None:
    problem: Problem = json.load(sys.stdin)
    if problem["model"] != "stop-count":
        sys.exit("this model is linear, so it covers stop counts only")
    model = cp_model.CpModel()
    trains = add_trains(model, problem)
    add_savings(model, problem, trains)
    solver = cp_model.CpSolver()
    solver.parameters.random_seed = problem["seed"]
    solver.parameters.max_time_in_seconds = problem["time_limit"]
    solver.parameters.merge_text_format(" ".join(sys.argv[1:]) or PARAMETERS)
    solver.solve(model, Printer(trains))


if __name__ == "__main__":
    main()
