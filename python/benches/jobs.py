"""Times an experiment in one process and in several: `python python/benches/jobs.py [JOBS [REPEATS]]`.

The times are those of the whole call, with the start of the processes and the replays. The quickest round counts.
"""

import runpy
import sys
import time
from pathlib import Path

import stopbench

ROUNDS = 2
TABU = runpy.run_path(str(Path(__file__).parents[1] / "examples/tabu.py"))["tabu"]


def timed(jobs: int, repeats: int) -> tuple[float, list[str]]:
    started = time.perf_counter()
    results = stopbench.run("hard", [TABU, "tabu:tenure=3/15"], repeats, instances=["35x*"], jobs=jobs)
    return time.perf_counter() - started, results.runs["pattern"]


def main(jobs: int = 2, repeats: int = 5) -> None:
    rounds = [(timed(1, repeats), timed(jobs, repeats)) for _ in range(ROUNDS)]
    (one, patterns), (several, theirs) = map(min, zip(*rounds, strict=True))
    if patterns != theirs:
        sys.exit("the processes made other runs")
    print(f"{len(patterns)} runs: {one:.2f} s in one process and {several:.2f} s in {jobs}, ratio {one / several:.2f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
