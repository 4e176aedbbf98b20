/* The ranks and threads that work on one simulation. A team of one rank never calls MPI, so that each thread
 * of a study can be a team of its own. Every function that takes a team is collective. MPI's default handler
 * makes any failed call fatal. */
#pragma once

#include <mpi.h>
#include <stddef.h>
#include <stdint.h>

#include "base/status.h"

typedef struct {
    MPI_Comm comm;
    int rank, ranks;
    int threads;      /* on this rank */
    int most_threads; /* on any, for what all ranks must decide alike */
} HebbTeam;

HebbTeam hebb_team_of(MPI_Comm comm, int threads);
HebbTeam hebb_team_alone(int threads);
void hebb_team_set_threads(HebbTeam *team, int threads);

/* The ranks that share this one's node. Free with hebb_team_free. */
HebbTeam hebb_team_on_node(const HebbTeam *team);
void hebb_team_free(HebbTeam *team);

/* Gives every rank the status and message of the lowest rank that failed, so that all return together. */
HebbStatus hebb_team_agree(const HebbTeam *team, HebbStatus status);

/* In place. Sums wrap modulo 2^64. */
void hebb_team_sum(const HebbTeam *team, int64_t *values, int64_t count);
int64_t hebb_team_total(const HebbTeam *team, int64_t value);
int64_t hebb_team_max(const HebbTeam *team, int64_t value);

/* The sum of `value` over the lower ranks. */
int64_t hebb_team_before(const HebbTeam *team, int64_t value);

/* From rank 0 to all. */
void hebb_team_broadcast(const HebbTeam *team, void *bytes, int64_t count);

/* Replaces `*bytes` and `*count` on the other ranks with a new copy of rank 0's. */
void hebb_team_share(const HebbTeam *team, char **bytes, int64_t *count);

/* Fills `all` with each rank's `count` bytes, in rank order. */
void hebb_team_gather(const HebbTeam *team, const void *mine, int64_t count, void *all);
