/* A sweep over plain runs. Each point has a folder of its own, named by its number. */
#pragma once

#include "run/start.h"

/* Checks every point, and then runs each in turn. Rank 0 gets the table of their reports as CSV in a new
 * string, which the folder holds too. Returns as hebb_run does. Collective. */
HebbStatus hebb_sweep_runs(const HebbJob *job, const HebbTeam *team, const char *path, HebbStartMode mode,
                           char **table);
