#!/usr/bin/env python3
"""Check a report against other people's code: its statistics with SciPy, its exports with iohinspector.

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


def expect(what: str, ours: str | float, theirs: float, floor: float = 1e-7) -> None:
    """Two figures must agree to seven digits, or differ by less than `floor`."""
    if not math.isclose(float(ours), theirs, rel_tol=1e-7, abs_tol=floor):
        sys.exit(f"{what}: the report has {ours}, the check gives {theirs}")


def score(run: dict[str, str], measure: str) -> float | None:
    """A run's Index or gap, worked out from its Z."""
    z_min, z_max = float(run["z_min"]), float(run["z_max"])
    # A failed run has no Z, but its Index says which one it counts for.
    z = float(run["z"] or z_max - float(run["index"] or 0) / 100 * (z_max - z_min))
    if measure == "gap":
        return 100 * (z - z_min) / z_min if z_min > 0 else None
    return 100 * (z_max - z) / (z_max - z_min) if run["index"] else None


def check_statistics(folder: Path, measure: str) -> None:
    scores: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for run in rows(folder / "runs.csv"):
        if (value := score(run, measure)) is not None:
            expect(f"{run['heuristic']} on {run['instance']}", run[measure], value)
            scores[run["heuristic"]][run["instance"]].append(value)
    if not scores:
        return
    means = {name: [round(statistics.fmean(runs), 9) for runs in by.values()] for name, by in scores.items()}
    sign, prefix, suffix = (-1, "gap_", "-gap") if measure == "gap" else (1, "", "")
    merits = {name: [sign * mean for mean in column] for name, column in means.items()}
    ranks = stats.rankdata([[-merit for merit in column] for column in merits.values()], axis=0).mean(axis=1)
    for row, rank in zip(rows(folder / "summary.csv"), ranks, strict=True):
        name = row["heuristic"]
        every = [value for runs in scores[name].values() for value in runs]
        margin = stats.t.ppf(0.975, len(means[name]) - 1) * stats.sem(means[name])
        expect(f"{name} mean {measure}", row["mean_gap" if measure == "gap" else "mean"], statistics.fmean(every))
        expect(f"{name} {prefix}sd", row[f"{prefix}sd"], statistics.stdev(every))
        expect(f"{name} {prefix}ci_low", row[f"{prefix}ci_low"], statistics.fmean(means[name]) - margin)
        expect(f"{name} {prefix}ci_high", row[f"{prefix}ci_high"], statistics.fmean(means[name]) + margin)
        expect(f"{name} {prefix}mean_rank", row[f"{prefix}mean_rank"], rank)
    check_pairs(rows(folder / f"pairs{suffix}.csv"), merits)

    # The verdict is on the measure of the first table.
    summary = (folder / "summary.md").read_text(encoding="utf-8")
    friedman = re.search(r"chi-squared = (\S+) ", summary)
    if friedman and summary.split("\n## ")[1].lower().startswith(measure):
        expect("Friedman", friedman[1], round(stats.friedmanchisquare(*means.values()).statistic, 2))
    print(f"SciPy agrees on the {measure} of {len(means)} heuristics")


def check_pairs(pairs: list[dict[str, str]], merits: dict[str, list[float]]) -> None:
    highest = 0.0
    for step, pair in enumerate(sorted(pairs, key=lambda pair: float(pair["p"]))):
        name = f"{pair['heuristic']} against {pair['other']}"
        differences = [round(a - b, 9) for a, b in zip(merits[pair["heuristic"]], merits[pair["other"]], strict=True)]
        p = stats.wilcoxon(differences).pvalue if any(differences) else 1.0
        highest = min(1.0, max(highest, p * (len(pairs) - step)))
        expect(f"{name} wins", pair["wins"], sum(difference > 0 for difference in differences))
        expect(f"{name} p", pair["p"], p, floor=0)
        expect(f"{name} Holm", pair["p_holm"], highest, floor=0)


def check_export(folder: Path) -> None:
    runs = rows(folder / "runs.csv")
    z = [float(run["z"] or run["z_max"]) for run in runs]
    gaps = [100 * (z / float(run["z_min"]) - 1) for z, run in zip(z, runs, strict=True) if run["gap"]]
    for export, column, finals in [
        ("iohprofiler", "raw_y", z),
        ("iohprofiler", "gap", gaps),
        ("iohprofiler-gap", "raw_y", gaps),
    ]:
        if finals:
            manager = iohinspector.DataManager()
            manager.add_folder(str(folder / export))
            ends: dict[int, float] = dict(manager.load().select("data_id", column).drop_nans().iter_rows())
            expect(f"runs with a {column} in {export}", len(ends), len(finals))
            expect(f"sum of the final {column} in {export}", sum(ends.values()), sum(finals))
    print(f"iohinspector loads all {len(runs)} runs")

    # IOHanalyzer drops a scenario that has the instance numbers of an earlier one.
    for path in folder.glob("iohprofiler*/*/*.json"):
        scenarios = json.loads(path.read_text(encoding="utf-8"))["scenarios"]
        instances = {scenario["runs"][0]["instance"] for scenario in scenarios}
        expect(f"{path.name} distinct scenarios", len(instances), len(scenarios))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    check_statistics(Path(sys.argv[1]), "index")
    check_statistics(Path(sys.argv[1]), "gap")
    check_export(Path(sys.argv[1]))
