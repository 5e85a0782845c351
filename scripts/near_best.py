#!/usr/bin/env python3
"""How far `best` is from the best known after 2 s, on the large suite's five 35x6 problems.

The best known is the stored reference under stop counts, and a 20 s run with another seed under the
passenger model; or any 2 s run that beats those.
"""

import json
import statistics
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SUITE = ROOT / "instances/large"
SEEDS = range(1, 5)


def solve(instance: Path, model: list[str], seconds: int, seed: int) -> float:
    flags = ["--time-limit", str(seconds), "--seed", str(seed), "--json", *model]
    command = [str(ROOT / "target/release/stopbench"), "solve", str(instance), *flags]
    return float(json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)["z"])


if __name__ == "__main__":
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    stored = {
        entry["instance"]: entry["z"] for entry in json.loads((SUITE / "references.json").read_bytes())["references"]
    }
    for model in [], ["--gamma", "0"], ["--gamma", "0.5"], ["--gamma", "1"]:
        gaps: list[float] = []
        for instance in sorted(SUITE.glob("35x6-*.toml")):
            found = [solve(instance, model, 2, seed) for seed in SEEDS]
            known = min(solve(instance, model, 20, 0) if model else stored[instance.stem], *found)
            gaps += [100 * (z / known - 1) for z in found]
        within = sum(gap <= 0.05 for gap in gaps)
        spread = f"mean {statistics.fmean(gaps):.3f}%, worst {max(gaps):.3f}%"
        print(f"{' '.join(model) or 'stop counts'}: {spread}, {within} of {len(gaps)} within 0.05%", flush=True)
