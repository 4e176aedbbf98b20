#!/usr/bin/env bash
# Runs a job under SLURM, and requeues itself until the run is complete.
#
#     sbatch [SBATCH OPTIONS] run.sbatch JOB.cfg DIR [--set KEY=VALUE ...]
#
# Each task is a rank, and each of its CPUs a thread; `hebbsim check JOB.cfg --ranks N` suggests the options.
#   HEBBSIM           the program, if it is not on the PATH
#   HEBBSIM_COMMAND   run, sweep, trials or evolve; by default, whichever the job is written for
#   HEBBSIM_LAUNCHER  what starts the ranks; by default srun if it has the plug-in for the program's MPI, or else mpirun
#
#SBATCH --job-name=hebbsim
#SBATCH --output=hebbsim-%j.out
#SBATCH --open-mode=append
#SBATCH --requeue
set -u

if [ $# -lt 2 ]; then
    echo "usage: sbatch run.sbatch JOB.cfg DIR [--set KEY=VALUE ...]" >&2
    exit 2
fi
job=$1 folder=$2
shift 2
if ! program=$(command -v "${HEBBSIM:-hebbsim}"); then
    echo "cannot find ${HEBBSIM:-hebbsim}; put hebbsim on the PATH, or name it in \$HEBBSIM" >&2
    exit 2
fi

# hebbsim reads the time limit from SLURM and stops ahead of it. USR1 stops it sooner: scancel -b -s USR1 JOBID.
signalled='' ranks=''
trap 'signalled=yes; [ -z "$ranks" ] || kill -USR1 "$ranks"' USR1

plugin=$("$program" --srun-plugin)
export OMP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1}
if [ -n "${HEBBSIM_LAUNCHER:-}" ]; then
    read -ra launcher <<< "$HEBBSIM_LAUNCHER"
elif srun --mpi=list 2>&1 | grep -q "$plugin"; then
    launcher=(srun --mpi="$plugin" --kill-on-bad-exit --cpus-per-task="$OMP_NUM_THREADS") # which srun does not inherit
else
    launcher=(mpirun --bind-to none)
fi

command=${HEBBSIM_COMMAND:-$("$program" kind "$job" "$@")} || exit
rm -f -- "$folder/stopped"
"${launcher[@]}" "$program" "$command" "$job" -o "$folder" --resume "$@" &
ranks=$!
while :; do
    signalled=''
    wait "$ranks"
    status=$?
    [ -n "$signalled" ] || break # a signal ends the wait, but not the ranks
done

# The stop file, scancel and a lack of memory also stop a run cleanly, but then another launch is not wanted.
case $(cat -- "$folder/stopped" 2> /dev/null) in
time | USR1)
    # The last task of an array has the id of the whole array, so it goes by its other name.
    name=$SLURM_JOB_ID
    [ "$name" != "${SLURM_ARRAY_JOB_ID:-}" ] || name+=_$SLURM_ARRAY_TASK_ID
    echo "requeueing job $name" >&2
    scontrol requeue "$name"
    exit 75
    ;;
esac
exit "$status"
