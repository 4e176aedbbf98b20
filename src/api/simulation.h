/* What the files of the public API share. Everything else in the shared library is hidden, so each includes
 * this first. */
#pragma once

#include <mpi.h>

#pragma GCC visibility push(default)
#include "hebbsim/hebbsim.h"
#include "hebbsim/live.h"
#pragma GCC visibility pop

#include "run/live.h"

struct HebbSimulation {
    HebbLive live;
    int64_t *spikes, spike_capacity;
    void *answer; /* the last array that was returned */
    char *description;
};

/* The ranks of a duplicate of `comm`, with their threads. Free it with hebb_team_free. */
HebbStatus hebb_api_join(MPI_Comm comm, HebbTeam *team);

/* A list that ends with NULL, or is NULL. */
HebbSettings hebb_api_settings(const char *const *items);

/* Returns `status`. Gives the simulation if that is HEBB_OK, and else frees it and gives NULL. */
HebbStatus hebb_api_hand_over(HebbSimulation *simulation, HebbStatus status, HebbSimulation **result);
