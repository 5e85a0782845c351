#!/usr/bin/env python3
"""How near the modelled loads of the published trains are to Caltrain's counts, as a Markdown table.

Usage: scripts/counted_loads.py caltrain.toml caltrain-2019-counts.csv
The files are those of the walkthrough in docs/gtfs.md, and `stopbench` must be on the path.
"""

import csv
import difflib
import json
import subprocess
import sys
import tempfile
from typing import Any

GAMMAS = ["0", "0.25", "0.5", "0.75", "1"]
SETTINGS = {
    "no crowding": [],
    "650 seats": ["--crowding", "1", "--seats", "650"],
    "760 seats": ["--crowding", "1", "--seats", "760"],
}


def published(instance: str, flags: list[str]) -> dict[str, Any]:
    """Only the published timetable is wanted, so the search is given next to no work."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["stopbench", "timetable", instance, "--effort", "0.01", "--json", "--out", folder, *flags]
        answer: dict[str, Any] = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    return answer


def counted_loads(path: str, train: str, stations: list[str]) -> list[float]:
    """Those on board on each section. Riders from before the line's first station are left out in proportion."""
    with open(path, encoding="utf-8-sig") as table:
        rows = [row for row in csv.DictReader(table) if row["Traincode"] == train]
    names = [station.removesuffix(" Caltrain") for station in stations]
    loads: list[float | None] = [None] * len(names)
    everyone = own = 0.0
    for row in rows:
        on, off = float(row["On"]), float(row["off"])
        own *= max(0.0, 1 - off / everyone) if everyone > 0 else 0
        everyone += on - off
        for name in difflib.get_close_matches(row["Station"], names, n=1, cutoff=0.8):
            own += on
            loads[names.index(name)] = own
    filled = [0.0]
    for load in loads[:-1]:
        filled.append(filled[-1] if load is None else load)
    return filled[1:]


def error(answer: dict[str, Any], counts: str) -> float:
    counted = [load for train in answer["baseline_trains"] for load in counted_loads(counts, train, answer["stations"])]
    modelled = [load for loads in answer["published_loads"] for load in loads]
    return sum(abs(a - b) for a, b in zip(modelled, counted, strict=True)) / sum(counted)


def main(instance: str, counts: str) -> None:
    print(f"| | {' | '.join(f'γ = {gamma}' for gamma in GAMMAS)} |\n|---|{'--:|' * len(GAMMAS)}")
    for name, flags in SETTINGS.items():
        errors = [error(published(instance, ["--gamma", gamma, *flags]), counts) for gamma in GAMMAS]
        print(f"| {name} | {' | '.join(f'{share:.0%}' for share in errors)} |")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
