/* Changes to the job of a simulation that has begun. */
#pragma once

#include "config/job.h"

/* A new job from `edited`, which it takes over: a copy of the tree of `job`, to which it applies the
 * settings. Fails, naming the keys, unless the cells and synapses stay the same ones. A new seed leaves the
 * wiring as it is. */
HebbStatus hebb_job_change(const HebbJob *job, HebbNode *edited, HebbSettings settings, HebbJob **changed);

/* Reads the keys of one stimulus, written as in a job, into a new group with its defaults. It starts on
 * `step` unless it says otherwise. */
HebbStatus hebb_job_read_stimulus(const HebbJob *job, const char *text, int64_t step, HebbNode **stimulus);

/* Reads just the keys that choose cells, such as "primitives = [0, 1];". `name` labels the errors. */
HebbStatus hebb_job_read_cells(const char *text, const char *name, HebbNode **cells);
