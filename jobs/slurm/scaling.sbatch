#!/usr/bin/env bash
# Measures strong and weak scaling of the benchmark network on 1, 2, 4, ... and all of the job's tasks.
# Submit it from the folder that holds jobs/, and then lay its results over the projection:
#
#     sbatch --ntasks=1024 jobs/slurm/scaling.sbatch DIR [PRIMITIVES [PRIMITIVES_PER_RANK [STEPS]]]
#     tools/benchmark --cluster DIR
#
# Strong scaling keeps PRIMITIVES (100,001), and weak scaling PRIMITIVES_PER_RANK (10,000); each run takes STEPS
# (300). Their reports are DIR/strong-RANKS.json and DIR/weak-RANKS.json.
#   HEBBSIM           the program, if it is not on the PATH
#   HEBBSIM_LAUNCHER  what starts the ranks, and takes -n; by default srun if it fits the program's MPI, or else mpirun
#
#SBATCH --job-name=hebbsim-scaling
#SBATCH --output=hebbsim-%j.out
#SBATCH --exclusive
#SBATCH --time=1:00:00
set -eu

usage='usage: sbatch --ntasks=N scaling.sbatch DIR [PRIMITIVES [PRIMITIVES_PER_RANK [STEPS]]]'
folder=${1:?$usage} primitives=${2:-100001} per_rank=${3:-10000} steps=${4:-300} tasks=${SLURM_NTASKS:?$usage}
if ! program=$(command -v "${HEBBSIM:-hebbsim}"); then
    echo "cannot find ${HEBBSIM:-hebbsim}; put hebbsim on the PATH, or name it in \$HEBBSIM" >&2
    exit 2
fi
plugin=$("$program" --srun-plugin)
export OMP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1}
per_node=$(((tasks + SLURM_JOB_NUM_NODES - 1) / SLURM_JOB_NUM_NODES))

launch() {
    local ranks=$1 launcher=(mpirun --bind-to none)
    if [ -n "${HEBBSIM_LAUNCHER:-}" ]; then
        read -ra launcher <<< "$HEBBSIM_LAUNCHER"
    elif srun --mpi=list 2>&1 | grep -q "$plugin"; then
        # Left alone, srun would spread a few ranks over all the nodes.
        launcher=(srun --mpi="$plugin" --kill-on-bad-exit --cpus-per-task="$OMP_NUM_THREADS"
            --nodes=$(((ranks + per_node - 1) / per_node)))
    fi
    "${launcher[@]}" -n "$ranks" "$program" "${@:2}"
}

# A report is named only once it is whole, so a job that runs out of time leaves usable results.
measure() {
    local kind=$1 ranks=$2 size=$(($3 | 1)) # a chain of whole compounds has an odd length
    launch "$ranks" run jobs/benchmark/chain.cfg -o "$folder/run" --force \
        --set "network.primitives=$size" --set "steps=$steps"
    launch 1 report "$folder/run" --json > "$folder/report"
    mv -- "$folder/report" "$folder/$kind-$ranks.json"
}

mkdir -p -- "$folder"
for ((ranks = 1; ; ranks = 2 * ranks < tasks ? 2 * ranks : tasks)); do
    measure strong "$ranks" "$primitives"
    measure weak "$ranks" $((per_rank * ranks))
    [ "$ranks" -lt "$tasks" ] || break
done
rm -r -- "$folder/run"
