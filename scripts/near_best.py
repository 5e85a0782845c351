#!/usr/bin/env python3
"""How far `best` is from the best known after 2 s, on lines of 35 stations with 6 trains.

The lines are the large suite's five and tests/cases/gravity-35.csv. The best known is a stored value under stop
counts, and a longer run with another seed under the passenger model; or any short run that beats those.
"""

import argparse
import json
import statistics
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SUITE = ROOT / "instances/large"
LINES = [*sorted(SUITE.glob("35x6-*.toml")), ROOT / "tests/cases/gravity-35.csv"]
BEST_KNOWN_OF_GRAVITY_35 = 441836
SECONDS = 2
NEAR_PERCENT = 0.05


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=4, help="the short runs on each line")
    parser.add_argument("--longer", type=float, default=10, help="the long run, in short ones")
    parser.add_argument("--effort", type=float, help="counted work in place of the 2 s, for a busy machine")
    parser.add_argument("--models", default="counts,0,0.5,1", help="`counts` and gammas")
    parser.add_argument("--binary", help="a stopbench to measure, in place of a fresh build")
    return parser.parse_args()


def solve(given: argparse.Namespace, line: Path, model: str, length: float, seed: int) -> float:
    flags = ["--trains", "6", "--seed", str(seed), "--json"]
    flags += ["--effort", str(given.effort * length)] if given.effort else ["--time-limit", str(SECONDS * length)]
    flags += [] if model == "counts" else ["--gamma", model]
    command = [given.binary or str(ROOT / "target/release/stopbench"), "solve", str(line), *flags]
    return float(json.loads(subprocess.run(command, check=True, capture_output=True).stdout)["z"])


def main() -> None:
    given = options()
    if not given.binary:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    references = json.loads((SUITE / "references.json").read_bytes())["references"]
    stored = {entry["instance"]: entry["z"] for entry in references} | {"gravity-35": BEST_KNOWN_OF_GRAVITY_35}
    for model in given.models.split(","):
        gaps: list[float] = []
        for line in LINES:
            found = [solve(given, line, model, 1, seed) for seed in range(1, given.seeds + 1)]
            known = stored[line.stem] if model == "counts" else solve(given, line, model, given.longer, 0)
            on_line = [100 * (z / min(known, *found) - 1) for z in found]
            print(f"  {line.stem}: {' '.join(f'{gap:.3f}' for gap in on_line)}", flush=True)
            gaps += on_line
        within = f"{sum(gap <= NEAR_PERCENT for gap in gaps)} of {len(gaps)} within {NEAR_PERCENT}%"
        print(f"{model}: mean {statistics.fmean(gaps):.3f}%, worst {max(gaps):.3f}%, {within}", flush=True)


if __name__ == "__main__":
    main()
