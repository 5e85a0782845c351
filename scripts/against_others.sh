#!/usr/bin/env bash
# Runs `best`, OR-Tools CP-SAT and pymoo's genetic algorithm for the same time on a few problems, one run at a time.
# It needs `pip install ortools pymoo`, and takes about five minutes.
#
# Usage: scripts/against_others.sh [SECONDS]    Set STOPBENCH to use a binary that is already built.
set -euo pipefail
cd "$(dirname "$0")/.."
seconds=${1:-10}

stopbench() {
    if [ -n "${STOPBENCH:-}" ]; then "$STOPBENCH" "$@"; else cargo run --release --quiet -- "$@"; fi
}

# compare NAME "PROBLEMS" FLAGS...
compare() {
    local out=out/others/$1 problems=$2
    shift 2
    mkdir -p "$out/suite"
    for problem in $problems; do cp "instances/$problem.toml" "$out/suite"; done
    cp instances/hard/references.json "$out/suite"
    stopbench run --suite "$out/suite" --heuristics best --external 'pymoo=python3 examples/genetic.py' "$@" \
        --time-limit "$seconds" --repeats 1 --threads 1 --out "$out/results"
}

compare stop-counts "large/12x4-gravity large/17x6-gravity hard/35x6-commuter hard/35x10-regional hard/64x8-regional" \
    --external 'cp-sat=python3 examples/cp_sat.py'
compare passenger "hard/35x6-cross-city hard/40x8-regional hard/64x8-commuter"
