/* How many threads a rank should run. */
#pragma once

#include "parallel/team.h"

/* $OMP_NUM_THREADS, or else this rank's share of the cores that it may use. Warns if the launcher has put
 * several threads on one core. Collective. */
int hebb_choose_threads(const HebbTeam *team);
