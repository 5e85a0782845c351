#!/usr/bin/env python3
"""Time and peak memory of `--method exact` against stations and trains, as a Markdown table.

Usage: scripts/reach.py SECONDS SIZE...   such as: scripts/reach.py 60 17x4 17x6
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BINARY = ROOT / "target/release/stopbench"
FAMILIES = ["uniform", "gravity", "one-end", "two-ends", "three-hubs"]


def measure(instance: Path, limit: str) -> tuple[str, float]:
    """The time to the proof, or else the gap left; and the peak memory in MB."""
    command = [str(BINARY), "solve", str(instance), "--method", "exact", "--time-limit", limit, "--json"]
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        output.seek(0)
        answer = json.load(output)
    megabytes = usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
    return f"{seconds:.2f} s" if answer["proven"] else f"gap {100 * answer['gap']:.1f}%", megabytes


def main(limit: str, sizes: list[str]) -> None:
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    print(f"| size | {' | '.join(FAMILIES)} | peak memory |\n|---|{'--:|' * (len(FAMILIES) + 1)}")
    for size in sizes:
        stations, trains = size.split("x")
        with tempfile.TemporaryDirectory() as folder:
            generate = [str(BINARY), "generate", "--stations", stations, "--trains", trains, "--out", folder]
            subprocess.run(generate, check=True, stdout=subprocess.DEVNULL)
            cells = [measure(Path(folder, f"{size}-{family}.toml"), limit) for family in FAMILIES]
        peak = max(megabytes for _, megabytes in cells)
        print(f"| {size} | {' | '.join(text for text, _ in cells)} | {peak:.0f} MB |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2:])
