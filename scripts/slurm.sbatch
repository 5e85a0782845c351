#!/usr/bin/env bash
#SBATCH --job-name=stopbench
#SBATCH --array=1-8
#SBATCH --cpus-per-task=1
#SBATCH --open-mode=append
#
# One shard of an experiment for each task of a job array:
#
#   sbatch --wait --array=1-8 scripts/slurm.sbatch out/large --suite large
#   stopbench report out/large/shard-* --out out/large/all
#
# The first argument is the output folder; the rest go to `stopbench run`. A task that was cut off carries on
# when it is requeued or submitted again:
#
#   sbatch --array=3,5 scripts/slurm.sbatch out/large --suite large
#
# The number of shards is SHARDS if that is set, else that of the shards already in the output folder, else N
# for the array 1-N. STOPBENCH names the program, if it is not on the PATH.
set -euo pipefail
shopt -s nullglob

refuse() {
    echo "error: $*" >&2
    exit 2
}

out=${1:?give the output folder, then the flags of stopbench run}
shift
task=${SLURM_ARRAY_TASK_ID:?submit this with sbatch}
first=$SLURM_ARRAY_TASK_MIN last=$SLURM_ARRAY_TASK_MAX tasks=$SLURM_ARRAY_TASK_COUNT

if ((first == 0)); then
    refuse "shards are numbered from 1; submit --array=1-${SHARDS:-$((last + 1))}"
fi

shards=${SHARDS:-}
if [ -z "$shards" ]; then
    stored=("$out"/shard-*/store/experiment.json)
    shards=$(sed -n 's/^ *"count": \([0-9]*\)$/\1/p' /dev/null ${stored[@]+"${stored[@]}"} | sort -u)
    if [[ $shards == *$'\n'* ]]; then
        refuse "$out holds shards of different experiments; choose another folder, or set SHARDS"
    fi
fi
if [ -z "$shards" ]; then
    # A lone task 1 may be the first of many, and must not do the whole experiment unasked.
    if ((first != 1 || last != tasks || tasks == 1)); then
        refuse "these tasks do not show how many shards there are; set SHARDS, as in SHARDS=8 sbatch ..."
    fi
    shards=$tasks
fi
if ! [[ $shards =~ ^[1-9][0-9]*$ ]]; then
    refuse "SHARDS is '$shards'; it must be the number of all shards"
fi
if ((last > shards)); then
    refuse "the array goes up to $last, but the experiment in $out has $shards shards"
fi

exec "${STOPBENCH:-stopbench}" run "$@" --shard "$task/$shards" --threads "${SLURM_CPUS_PER_TASK:-1}" \
    --out "$out/shard-$task"
