/* What mpirun or srun has started, as the environment tells it. */
#pragma once

#include "parallel/team.h"

/* The plug-in with which srun starts programs of this build's MPI. MPICH's many relatives speak PMI-2. */
#ifdef OPEN_MPI
#define HEBB_SRUN_PLUGIN "pmix"
#else
#define HEBB_SRUN_PLUGIN "pmi2"
#endif

/* Whether a launcher started this process as a rank other than the first. Needs no MPI. */
bool hebb_launch_is_follower(void);

/* Starts MPI. Fails, with MPI running, if it has joined fewer processes than were launched. */
HebbStatus hebb_launch_join(HebbTeam *team);
