#!/usr/bin/env python3
"""pymoo's genetic algorithm as a contender, under both models. It needs `pip install pymoo`.

stopbench run --suite hard --heuristics best --external 'pymoo=python3 examples/genetic.py' \
    --time-limit 10 --repeats 1 --out out/pymoo

A gene is one stop-or-pass decision. The genes are in order of station, so that a crossover takes a stretch of the
line from each parent. NumPy scores a whole population at once, on the pairs that have demand.
"""

import json
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation

# On another draw of the suite, this did slightly better than 100, with or without duplicates.
POPULATION = 30
# The time of a train that does not serve a pair.
NEVER = 1e6

Array = NDArray[Any]


class Stopping(Problem):  # type: ignore[misc, unused-ignore]
    def __init__(self, line: dict[str, Any]) -> None:
        self.line = line
        self.must = np.zeros((line["trains"], len(line["stations"])), dtype=bool)
        may = self.must.copy()
        for train, (first, last) in enumerate(line["ends"]):
            may[train, line["may"][train] if "may" in line else range(first, last + 1)] = True
            self.must[train, line["must"][train] if "must" in line else [first, last]] = True
        if line["all_stop_train"] is not None:
            self.must[line["all_stop_train"]] = True
        self.gene_stations, self.gene_trains = np.nonzero((may & ~self.must).T)
        demand = np.array(line["demand"])
        self.origins, self.destinations = np.nonzero(demand)
        self.trips = demand[self.origins, self.destinations]
        self.gamma = np.broadcast_to(line.get("gamma", 0.0), demand.shape)[self.origins, self.destinations]
        quotas = line.get("quotas", [])
        self.quota_stations = np.array([[quota["stations"][end] for quota in quotas] for end in (0, -1)], dtype=int)
        self.quota_trains = np.array([quota["trains"] for quota in quotas])
        super().__init__(n_var=len(self.gene_trains), n_obj=1, n_ieq_constr=1, xl=0, xu=1, vtype=bool)

    def patterns(self, genes: Array) -> Array:
        """For each individual, train and station, whether the train stops."""
        stops = np.repeat(self.must[None], len(genes), axis=0)
        stops[:, self.gene_trains, self.gene_stations] = genes
        return stops

    def _evaluate(self, genes: Array, out: dict[str, Any], *_: object, **__: object) -> None:
        stops = self.patterns(genes)
        so_far = stops.cumsum(axis=2, dtype=np.float32)
        between = so_far[:, :, self.destinations] - so_far[:, :, self.origins] - 1
        serves = stops[:, :, self.origins] & stops[:, :, self.destinations]
        if self.line["model"] == "stop-count":
            costs = np.where(serves, between, NEVER).min(axis=1)
        else:
            costs = self.minutes(np.where(serves, between * self.stop_losses(stops)[:, :, None], NEVER))
        serving = (stops[:, :, self.quota_stations[0]] & stops[:, :, self.quota_stations[1]]).sum(axis=1)
        out["F"] = costs @ self.trips
        out["G"] = np.maximum(self.quota_trains - serving, 0).sum(axis=1)

    def stop_losses(self, stops: Array) -> Array:
        """Equations 3-2 and 3-3 of docs/model.md."""
        cycle, stop_loss, overtake_loss = (self.line[key] for key in ("cycle", "stop_loss", "overtake_loss"))
        rates = (stops.sum(axis=2) - 2) / [max(last - first - 1, 1) for first, last in self.line["ends"]]
        losses, faster_sum, everyone = np.zeros_like(rates), np.zeros(len(rates)), np.arange(len(rates))
        for faster, trains in enumerate(rates.argsort(axis=1).T):
            rate = rates[everyone, trains]
            overtaking = overtake_loss * faster_sum / np.maximum(rate, 1e-9)
            losses[everyone, trains] = (cycle * stop_loss - overtaking) / (cycle - overtake_loss * faster)
            faster_sum += losses[everyone, trains] * rate
        return np.asarray(losses)

    def minutes(self, times: Array) -> Array:
        """Equations 3-4 to 3-6, given each train's time on each pair."""
        if not self.gamma.any():
            return np.asarray(times.min(axis=1))
        cycle, times = self.line["cycle"], np.sort(times, axis=1)
        level = ((cycle + times.cumsum(axis=1)) / np.arange(1, times.shape[1] + 1)[:, None]).min(axis=1)
        headways = np.maximum(level[:, None] - times, 0)
        waiting = (headways * (headways / 2 + times)).sum(axis=1) / cycle
        return np.asarray(self.gamma * waiting + (1 - self.gamma) * times[:, 0])


def main() -> None:
    line = json.load(sys.stdin)
    problem = Stopping(line)
    # From half of the stops up to all of them, which keeps every rule.
    shares = np.linspace(0.5, 1, POPULATION)[:, None]
    start = np.random.default_rng(line["seed"]).random((POPULATION, problem.n_var)) < shares
    algorithm = GA(
        pop_size=POPULATION,
        sampling=start,
        crossover=TwoPointCrossover(),
        mutation=BitflipMutation(),
        eliminate_duplicates=True,
    )
    algorithm.setup(problem, termination=("time", line["time_limit"]), seed=line["seed"])
    best = np.inf
    while algorithm.has_next():
        algorithm.next()
        leader = algorithm.opt[0]
        if leader.feas and leader.f < best:
            best = leader.f
            trains = problem.patterns(leader.X[None])[0]
            print(",".join("".join(map(str, train.astype(int))) for train in trains), flush=True)


if __name__ == "__main__":
    main()
