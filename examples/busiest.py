#!/usr/bin/env python3
"""A heuristic in Python: each train serves a random share of the stations, the busiest first.

stopbench run --external 'busiest=python3 examples/busiest.py' --repeats 1 --out out/busiest
"""

import json
import random
import sys

problem = json.load(sys.stdin)
rng = random.Random(problem["seed"])
demand: list[list[float]] = problem["demand"]
stations = range(len(problem["stations"]))
trips = [sum(demand[i][j] + demand[j][i] for j in stations) for i in stations]


def train(number: int) -> str:
    first, last = problem["ends"][number]
    inner = sorted(range(first + 1, last), key=lambda i: -trips[i] * rng.random())
    count = len(inner) if number == problem["all_stop_train"] else rng.randint(0, len(inner))
    stops = {first, last, *inner[:count]}
    return "".join("1" if i in stops else "0" for i in stations)


# The harness scores every line and keeps the best, so this works under both models.
for _ in range(200):
    print(",".join(train(number) for number in range(problem["trains"])), flush=True)
