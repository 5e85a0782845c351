#!/usr/bin/env python3
"""What real timetables make of the passenger model's proposals, and what seats do, on the three Shinkansen lines."""

import csv
import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
LINES = {"joetsu": "Joetsu", "tohoku": "Tohoku", "tokaido-sanyo": "Tokaido-Sanyo"}
GAMMAS = ["0", "0.5", "1"]


def stopbench(command: str, line: str, folder: str, *flags: str) -> bytes:
    instance = ROOT / f"instances/shinkansen/{line}.toml"
    arguments = [str(ROOT / "target/release/stopbench"), command, str(instance), "--out", folder, *flags]
    return subprocess.run(arguments, check=True, capture_output=True).stdout


def proposals(line: str, folder: str) -> list[dict[str, str]]:
    stopbench("plan", line, folder, "--gamma", ",".join(GAMMAS), "--no-bounds")
    with open(Path(folder) / "plan.csv", encoding="utf-8-sig") as table:
        return list(csv.DictReader(table))


def timetable(line: str, folder: str, gamma: str, *flags: str) -> dict[str, Any]:
    facts: dict[str, Any] = json.loads(stopbench("timetable", line, folder, "--gamma", gamma, "--json", *flags))
    return facts


def stops(pattern: list[str]) -> str:
    return ", ".join(str(count) for count in sorted(train.count("1") for train in pattern))


def row(*cells: str) -> str:
    return "| " + " | ".join(cells) + " |"


def seats(folder: str) -> list[str]:
    """The gain that a search claims without crowding, what crowding leaves of it, and the gain when it is weighed."""
    gains = ["gain claimed", "left under crowding", "gain with `--crowding 1`"]
    table = [row("line", *gains, "each train's stops without", "with it", "sets"), "|---|--:|--:|--:|---|---|--:|"]
    for line, name in LINES.items():
        blind, seeing = timetable(line, folder, "0.5"), timetable(line, folder, "0.5", "--crowding", "1")
        figures = [f"{found['gain_percent']:.1f}" for found in (blind, blind["under_crowding"], seeing)]
        sets = f"{seeing['fleet']} (today {seeing['baseline_fleet']})"
        table.append(row(name, *figures, stops(blind["pattern"]), stops(seeing["pattern"]), sets))
    return table


def main() -> None:
    gains = [
        row(
            "line", "γ", "the model claims", "its pattern, timed", "stops and times together", "the model's Z is low by"
        ),
        "|---|--:|--:|--:|--:|--:|",
    ]
    changes = [
        row("line", "γ", "gain without changes", "gain with them", "each train's stops without", "with them"),
        "|---|--:|--:|--:|---|---|",
    ]
    with tempfile.TemporaryDirectory() as folder:
        for line, name in LINES.items():
            for gamma, plan in zip(GAMMAS, proposals(line, folder), strict=True):
                direct, changing = timetable(line, folder, gamma, "--no-changes"), timetable(line, folder, gamma)
                claimed, timed = float(plan["gain_percent"]), float(plan["timetable_gain_percent"])
                timed_z = direct["z_baseline"] * (1 - timed / 100)
                figures = [claimed, timed, direct["gain_percent"], 100 * (1 - float(plan["z"]) / timed_z)]
                gains.append(row(name, gamma, *(f"{figure:.1f}" for figure in figures)))
                both = [f"{found['gain_percent']:.1f}" for found in (direct, changing)]
                changes.append(row(name, gamma, *both, stops(direct["pattern"]), stops(changing["pattern"])))
        print("\n".join([*gains, "", *changes, "", *seats(folder)]))


if __name__ == "__main__":
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    main()
