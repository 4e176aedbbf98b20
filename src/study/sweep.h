/* A sweep: every combination of the values of some keys. The first key varies slowest. */
#pragma once

#include "config/job.h"

typedef struct {
    HebbNode *axes; /* for each, a group with the lists `keys` and `values`; a value is a list, with one for
                       each key */
    int64_t points;
} HebbSweep;

/* With no trials.sweep, there is one point. Call hebb_sweep_free even after a failure. */
HebbStatus hebb_sweep_read(const HebbJob *job, HebbSweep *sweep);
void hebb_sweep_free(HebbSweep *sweep);

/* A new group, with a member for each key of the sweep. */
HebbNode *hebb_sweep_point(const HebbSweep *sweep, int64_t point);

/* A copy of the job's tree with such a group's values in place, no sweep, and just one case unless
 * `case_index` is -1. */
HebbStatus hebb_job_with_values(const HebbJob *job, const HebbNode *values, int64_t case_index,
                                HebbNode **edited);

/* from + index * step, rounded so that 0.1 + 2 * 0.1 is 0.3. */
double hebb_evenly_spaced(double from, double step, int64_t index);

/* Checks that a study may vary this key, and adds it to the list of those that it already varies. */
HebbStatus hebb_claim_varied_key(const HebbNode *key, HebbNode *varied);
