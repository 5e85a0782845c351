#!/usr/bin/env bash
#SBATCH --job-name=stopbench
#SBATCH --array=1-8
#SBATCH --cpus-per-task=1
#
# One shard of an experiment for each task of a job array:
#
#   sbatch --wait --array=1-8 scripts/slurm.sbatch out/large --suite large
#   stopbench report out/large/shard-* --out out/large/all
#
# The first argument is the output folder; the rest go to `stopbench run`. A task that was cut off carries on
# when it is submitted again. To submit only some tasks, say how many there are in all:
#
#   SHARDS=8 sbatch --array=3,5 scripts/slurm.sbatch out/large --suite large
#
# STOPBENCH names the program, if it is not on the PATH.
set -euo pipefail

out=${1:?give the output folder, then the flags of stopbench run}
shift
task=${SLURM_ARRAY_TASK_ID:?submit this with sbatch}
if [ -z "${SHARDS:-}" ] && [ "$SLURM_ARRAY_TASK_MIN-$SLURM_ARRAY_TASK_MAX" != "1-$SLURM_ARRAY_TASK_COUNT" ]; then
    echo "the array is not 1-N; set SHARDS to the number of all shards" >&2
    exit 2
fi
exec "${STOPBENCH:-stopbench}" run "$@" --shard "$task/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" \
    --threads "${SLURM_CPUS_PER_TASK:-1}" --out "$out/shard-$task"
