/* A rank's share of its node's cores and memory. */
#pragma once

#include "parallel/team.h"

/* $OMP_NUM_THREADS, or else this rank's share of the cores that it may use. Warns if the launcher has put
 * several threads on one core. Collective. */
int hebb_choose_threads(const HebbTeam *team);

/* The least that any rank has: its even share of its node's, within its limit on address space.
 * Collective. */
double hebb_rank_memory(const HebbTeam *team);
