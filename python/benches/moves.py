"""Times a move in Python against the same move in Rust: `python python/benches/moves.py [SUITE]`.

It runs examples/first_improvement in both languages, on one thread. They have the same seeds, so they make the same
moves. Each run counts with its quickest time in several rounds, which leaves out most of any other load.
"""

import os
import runpy
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import stopbench

ROOT = Path(__file__).parents[2]
ROUNDS = 3
#: A run's seed derives from its heuristic's name, so the function takes the name that it has in Rust.
NAME = "first-improvement"


def in_rust(suite: str) -> stopbench.Results:
    with tempfile.TemporaryDirectory() as out:
        example = ["cargo", "run", "--quiet", "--release", "--example", "first_improvement", "--"]
        command = [*example, "run", "--suite", suite, "--heuristics", NAME, "--repeats", "1", "--out", out]
        subprocess.run(command, cwd=ROOT, env=os.environ | {"RAYON_NUM_THREADS": "1"}, check=True, capture_output=True)
        return stopbench.load(out)


def in_python(suite: str) -> stopbench.Results:
    heuristic = runpy.run_path(str(ROOT / "python/examples/first_improvement.py"))["first_improvement"]
    heuristic.__name__ = NAME
    return stopbench.run(suite, [heuristic], repeats=1)


def quickest(rounds: tuple[stopbench.Results, ...]) -> list[float]:
    return [min(times) for times in zip(*(results.runs["seconds"] for results in rounds), strict=True)]


def main(suite: str = "paper") -> None:
    rust, python = zip(*((in_rust(suite), in_python(suite)) for _ in range(ROUNDS)), strict=True)
    if any(rust[0].runs[column] != python[0].runs[column] for column in ("work", "pattern")):
        sys.exit("the two heuristics made different moves, so their times cannot be compared")
    by_size = defaultdict(list)
    for problem, *run in zip(rust[0].problems, rust[0].runs["work"], quickest(rust), quickest(python), strict=True):
        by_size[problem["stations"], problem["trains"]].append(run)
    print("size     moves   Rust µs  Python µs  more µs  ratio")
    for (stations, trains), runs in sorted(by_size.items()):
        moves, *seconds = map(sum, zip(*runs, strict=True))
        fast, slow = (1e6 * total / moves for total in seconds)
        print(f"{f'{stations}x{trains}':6} {moves:7} {fast:9.2f} {slow:10.2f} {slow - fast:8.2f} {slow / fast:6.1f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
