#!/usr/bin/env python3
"""Time `--method exact` beside HiGHS on the same strong MILP, and check that their optima agree.

Needs `pip install highspy`. Both are timed inside their process, HiGHS without building its model.
"""

import json
import multiprocessing
import statistics
import subprocess
import sys
import time
import tomllib
from itertools import combinations
from pathlib import Path

import highspy

ROOT = Path(__file__).resolve().parent.parent
LIMIT = 120.0


def highs(path: Path) -> tuple[float, float]:
    """The optimum and the seconds taken: one binary a stop set, one variable a pair and level of saving."""
    instance = tomllib.loads(path.read_text(encoding="utf-8"))
    m, demand = len(instance["stations"]), instance["demand"]
    sets = [1 | inner << 1 | 1 << m - 1 for inner in range(1 << m - 2)]
    solver = highspy.Highs()
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.999, "time_limit": LIMIT}.items():
        solver.setOptionValue(option, value)
    for column in range(len(sets)):
        solver.addVar(0, 1)
        solver.changeColIntegrality(column, highspy.HighsVarType.kInteger)
    solver.addRow(0, instance["trains"] - 1, len(sets), list(range(len(sets))), [1.0] * len(sets))
    z_max = 0
    for r, s in combinations(range(m), 2):
        trips, between = demand[r][s] + demand[s][r], (1 << s) - (2 << r)
        z_max += trips * (s - r - 1)
        saving = [(between & ~stops).bit_count() if stops >> r & stops >> s & 1 else 0 for stops in sets]
        for level in range(1, s - r):
            columns = [column for column, saved in enumerate(saving) if saved >= level]
            reached = solver.getNumCol()
            solver.addVar(0, 1)
            solver.changeColCost(reached, -trips)
            solver.addRow(0, highspy.kHighsInf, len(columns) + 1, [*columns, reached], [1.0] * len(columns) + [-1.0])
    started = time.perf_counter()
    solver.run()
    seconds = time.perf_counter() - started
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise TimeoutError
    return z_max + solver.getObjectiveValue(), seconds


def compare(paths: list[Path]) -> list[tuple[float, float]]:
    """Our seconds and HiGHS's for each instance."""
    command = ["cargo", "bench", "--quiet", "--bench", "exact", "--", *map(str, paths)]
    lines = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    times = []
    for path, ours in zip(paths, map(json.loads, lines), strict=True):
        # HiGHS can overrun its own time limit, so it runs in a process that can be ended.
        with multiprocessing.Pool(1) as pool:
            try:
                z, seconds = pool.apply_async(highs, [path]).get(LIMIT + 10)
            except (TimeoutError, multiprocessing.TimeoutError):
                print(f"{path.stem}: HiGHS gave no proof in {LIMIT} s, which is taken as its time")
                z, seconds = ours["z"], LIMIT
        if abs(z - ours["z"]) > 0.01:
            sys.exit(f"{path.stem}: HiGHS finds {z}, stopbench {ours['z']}")
        print(f"{path.stem:18} Z {z:8.0f}   stopbench {1e3 * ours['seconds']:7.2f} ms   HiGHS {1e3 * seconds:8.1f} ms")
        times.append((ours["seconds"], seconds))
    return times


if __name__ == "__main__":
    paper = compare(sorted((ROOT / "instances/paper").glob("*.toml")))
    twelve = compare(sorted((ROOT / "instances/large").glob("12x4-*.toml")))
    our_total, their_total = (sum(side) for side in zip(*paper, strict=True))
    print(f"paper, in total: {our_total:.4f} s against {their_total:.2f} s, ratio {their_total / our_total:.0f}")
    our_mean, their_mean = (statistics.geometric_mean(side) for side in zip(*twelve, strict=True))
    print(f"12x4, geometric mean: {our_mean:.4f} s against {their_mean:.2f} s, ratio {their_mean / our_mean:.0f}")
