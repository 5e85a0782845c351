#!/usr/bin/env bash
# Regenerates every committed instance, result and chart, in about ten minutes on two cores.
# It leaves git clean unless a result has changed.
#
# With --references SECONDS it also works that long on each unproven reference value of the large and hard suites.
# Those depend on the time given, can only improve, and are compiled in.
set -euo pipefail
cd "$(dirname "$0")/.."

stopbench() { cargo run --release --quiet -- "$@"; }
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

stopbench generate --suite paper
stopbench generate --suite large
stopbench generate --suite hard
python3 scripts/shinkansen.py
if [ "${1:-}" = --references ]; then
    stopbench prove instances/large --time-limit "${2:?give the seconds for each instance}"
    stopbench prove instances/hard --time-limit "$2"
fi

stopbench run --rerun all >/dev/null

mkdir -p results/studies
stopbench run --gamma 0.5 --out "$scratch/passenger" >/dev/null
cp "$scratch/passenger/summary.md" results/studies/passenger.md
stopbench run --suite large --out "$scratch/large" >/dev/null
cp "$scratch/large/summary.md" results/studies/large.md
stopbench run --suite hard --heuristics annealing,tabu,best --repeats 3 --out "$scratch/hard" >/dev/null
cp "$scratch/hard/standings.md" results/hard.md
cp "$scratch/hard/plots/gap.svg" results/hard-gap.svg

rules=station-priority,station-priority:ties=first,station-priority:start=all-stop,station-priority:start=non-stop
rules+=,train-priority,train-priority:ties=first,train-priority:start=all-stop,train-priority:start=non-stop
rules+=,link-removal,link-addition,link-addition:ties=first,link-removal:ties=first
{
    stopbench ranking
    echo
    stopbench ranking --heuristics "$rules"
    echo
    stopbench ranking --heuristics station-priority:ties=first,train-priority:ties=first,link-removal:ties=first,link-addition:ties=first
    for start in all-stop non-stop; do
        echo
        stopbench ranking --heuristics "station-priority:start=$start,train-priority:start=$start,link-removal,link-addition"
    done
} >results/studies/ranking.txt
stopbench ranking --heuristics best >results/studies/ranking-best.txt
stopbench ranking --gamma 0.5 >results/studies/ranking-passenger.txt

for line in tokaido-sanyo tohoku joetsu; do
    stopbench plan "instances/shinkansen/$line.toml" --out "$scratch/$line" >"results/studies/$line.txt"
    cp "$scratch/$line/stop-chart.svg" "results/studies/$line.svg"
done

stopbench timetable instances/shinkansen/tohoku.toml --must-stop Omiya --crowding 1 --out "$scratch/timetable" >/dev/null
cp "$scratch/timetable/diagram.svg" results/studies/tohoku-diagram.svg
stopbench tradeoff instances/shinkansen/tohoku.toml --fleet 20..26 --crowding 1 --out "$scratch/tradeoff" >/dev/null
cp "$scratch/tradeoff/tradeoff.svg" results/studies/tohoku-tradeoff.svg
# docs/timetable.md and docs/operations.md hold the output of scripts/timetable_study.py, which takes five minutes more.
