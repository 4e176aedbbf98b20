#!/usr/bin/env bash
# Runs one job under many seeds, each in DIR/seed-N and each requeueing itself.
#
#     sbatch --array=1-20 jobs/slurm/array.sbatch JOB.cfg DIR [--set KEY=VALUE ...]
#
# SLURM runs a copy of this file, so it finds run.sbatch by $HEBBSIM_SBATCH, or else in jobs/slurm below the
# folder from which it was submitted.
#
#SBATCH --job-name=hebbsim
#SBATCH --output=hebbsim-%A_%a.out
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --array=1-10
set -eu
usage='usage: sbatch array.sbatch JOB.cfg DIR'
exec bash "${HEBBSIM_SBATCH:-jobs/slurm/run.sbatch}" "${1:?$usage}" "${2:?$usage}/seed-$SLURM_ARRAY_TASK_ID" \
    "${@:3}" --set "seed=$SLURM_ARRAY_TASK_ID"
