"""Times a heuristic in Python against the same one in Rust: `python python/benches/moves.py --example tabu`.

It runs an example in both languages, on one thread. They have the same seeds, so they make the same moves. Each run
counts with its quickest time in several rounds, which leaves out most of any other load.
"""

import argparse
import runpy
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import stopbench

ROOT = Path(__file__).parents[2]
ROUNDS = 3


def name_of(example: str) -> str:
    """A run's seed derives from its heuristic's name, so the function takes the name that it has in Rust."""
    return example.replace("_", "-")


def in_rust(given: argparse.Namespace) -> stopbench.Results:
    built = ["cargo", "run", "--quiet", "--release", "--example", given.example, "--"]
    flags = [f"--suite={given.suite}", f"--instances={given.instances}", f"--heuristics={name_of(given.example)}"]
    with tempfile.TemporaryDirectory() as out:
        command = [*([given.program] if given.program else built), "run", *flags, "--repeats=1", "--threads=1"]
        subprocess.run([*command, "--out", out], cwd=ROOT, check=True, capture_output=True)
        return stopbench.load(out)


def in_python(given: argparse.Namespace) -> stopbench.Results:
    heuristic = runpy.run_path(str(ROOT / f"python/examples/{given.example}.py"))[given.example]
    heuristic.__name__ = name_of(given.example)
    return stopbench.run(given.suite, [heuristic], repeats=1, instances=given.instances)


def quickest(rounds: tuple[stopbench.Results, ...]) -> list[float]:
    return [min(times) for times in zip(*(results.runs["seconds"] for results in rounds), strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", nargs="?", default="paper")
    parser.add_argument("--instances", default="*")
    parser.add_argument("--example", choices=["first_improvement", "tabu"], default="first_improvement")
    parser.add_argument("--program", help="the Rust example, if it is built already")
    given = parser.parse_args()
    rust, python = zip(*((in_rust(given), in_python(given)) for _ in range(ROUNDS)), strict=True)
    if any(rust[0].runs[column] != python[0].runs[column] for column in ("work", "pattern")):
        sys.exit("the two heuristics made different moves, so their times cannot be compared")
    by_size = defaultdict(list)
    for problem, *seconds in zip(rust[0].problems, quickest(rust), quickest(python), strict=True):
        by_size[problem["stations"], problem["trains"]].append(seconds)
    print("size    Rust ms  Python ms  ratio")
    for (stations, trains), runs in sorted(by_size.items()):
        fast, slow = (1e3 * sum(seconds) / len(runs) for seconds in zip(*runs, strict=True))
        print(f"{f'{stations}x{trains}':6} {fast:8.2f} {slow:10.2f} {slow / fast:6.2f}")


if __name__ == "__main__":
    main()
