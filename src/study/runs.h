/* A sweep over plain runs. Each point has a folder of its own, named by its number. */
#pragma once

#include "run/start.h"

/* Checks every point. For one process. */
HebbStatus hebb_sweep_check(const HebbJob *job, int64_t *points);

/* Does that, and then runs each in turn. Returns as hebb_run does. Collective. */
HebbStatus hebb_sweep_runs(const HebbJob *job, HebbFolder *folder, HebbStartMode mode);

/* The reports of the points that are complete, as CSV or as JSON, in a new string. For one process. */
HebbStatus hebb_sweep_report(const char *path, bool json, char **text);
