#!/usr/bin/env python3
"""Check a report against other people's code: its statistics with SciPy, its export with iohinspector.

Usage: scripts/check_report.py DIR   (needs `pip install scipy iohinspector`)
"""

import csv
import json
import math
import re
import statistics
import sys
from collections import defaultdict
from pathlib import Path

import iohinspector
from scipy import stats


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def expect(what: str, ours: str | float, theirs: float, tolerance: float = 1e-7) -> None:
    if not math.isclose(float(ours), theirs, rel_tol=tolerance):
        sys.exit(f"{what}: the report has {ours}, the check gives {theirs}")


def check_statistics(folder: Path) -> None:
    scores: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    gaps: dict[str, list[float]] = defaultdict(list)
    for run in rows(folder / "runs.csv"):
        z_min, z_max = float(run["z_min"]), float(run["z_max"])
        if z_min > 0:
            # A failed run has no Z, but its Index says which one it counts for.
            z = float(run["z"] or z_max - float(run["index"] or 0) / 100 * (z_max - z_min))
            gaps[run["heuristic"]].append(100 * (z - z_min) / z_min)
        if run["index"]:
            scores[run["heuristic"]][run["instance"]].append(float(run["index"]))
    means = {name: [round(statistics.fmean(runs), 9) for runs in by.values()] for name, by in scores.items()}
    ranks = stats.rankdata([[-mean for mean in column] for column in means.values()], axis=0).mean(axis=1)
    for row, rank in zip(rows(folder / "summary.csv"), ranks, strict=True):
        name = row["heuristic"]
        every = [score for runs in scores[name].values() for score in runs]
        margin = stats.t.ppf(0.975, len(means[name]) - 1) * stats.sem(means[name])
        expect(f"{name} mean", row["mean"], statistics.fmean(every))
        expect(f"{name} sd", row["sd"], statistics.stdev(every))
        expect(f"{name} interval", row["ci_low"], statistics.fmean(means[name]) - margin)
        if gaps[name]:
            # One is added so that the tolerance means something at a gap of 0.
            expect(f"{name} gap plus 1", float(row["mean_gap"]) + 1, statistics.fmean(gaps[name]) + 1)
        expect(f"{name} rank", row["mean_rank"], rank)

    pairs = rows(folder / "pairs.csv")
    highest = 0.0
    for step, pair in enumerate(sorted(pairs, key=lambda pair: float(pair["p"]))):
        name = f"{pair['heuristic']} against {pair['other']}"
        differences = [round(a - b, 9) for a, b in zip(means[pair["heuristic"]], means[pair["other"]], strict=True)]
        p = stats.wilcoxon(differences).pvalue if any(differences) else 1.0
        highest = min(1.0, max(highest, p * (len(pairs) - step)))
        expect(f"{name} wins", pair["wins"], sum(difference > 0 for difference in differences))
        expect(f"{name} p", pair["p"], p)
        expect(f"{name} Holm", pair["p_holm"], highest)

    friedman = re.search(r"chi-squared = (\S+) .* p = (\S+)\.", (folder / "summary.md").read_text(encoding="utf-8"))
    if friedman and len(means) > 2:
        expect("Friedman", friedman[1], round(stats.friedmanchisquare(*means.values()).statistic, 2))
    print(f"SciPy agrees on {len(means)} heuristics and {len(pairs)} pairs")


def check_export(folder: Path) -> None:
    manager = iohinspector.DataManager()
    manager.add_folder(str(folder / "iohprofiler"))
    ends: dict[int, float] = dict(manager.load().select("data_id", "raw_y").iter_rows())
    runs = rows(folder / "runs.csv")
    expect("runs loaded", len(runs), len(ends))
    expect("sum of final scores", sum(float(run["z"] or run["z_max"]) for run in runs), sum(ends.values()))
    print(f"iohinspector loads all {len(ends)} runs")

    # IOHanalyzer drops a scenario that has the instance numbers of an earlier one.
    for path in (folder / "iohprofiler").glob("*/*.json"):
        scenarios = json.loads(path.read_text(encoding="utf-8"))["scenarios"]
        instances = {scenario["runs"][0]["instance"] for scenario in scenarios}
        expect(f"{path.name} distinct scenarios", len(instances), len(scenarios))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    check_statistics(Path(sys.argv[1]))
    check_export(Path(sys.argv[1]))
