#!/usr/bin/env bash
# A million primitives for 100,000 steps, sized with `hebbsim check jobs/million/chain.cfg --ranks 16`.
# Submit it from the folder that holds jobs/:
#
#     sbatch jobs/slurm/million.sbatch DIR
#
#SBATCH --job-name=hebbsim-million
#SBATCH --output=hebbsim-%j.out
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --ntasks=16
#SBATCH --cpus-per-task=8
#SBATCH --mem-per-cpu=128M
#SBATCH --time=1:00:00
set -eu
exec bash jobs/slurm/run.sbatch jobs/million/chain.cfg "${1:?usage: sbatch million.sbatch DIR}" --set steps=100000
