/* Completion: the engine runs web cells from a starting set until the active set stops changing. */
#pragma once

#include "models/webs/settings.h"

typedef enum { HEBB_WEB_SETTLED, HEBB_WEB_DIED, HEBB_WEB_TIMED_OUT } HebbWebEnding;

typedef struct {
    HebbWebEnding ending;
    int64_t steps, spikes;
    HebbRanges cells; /* active at the end; the caller frees them */
} HebbWebCompletion;

/* A study's `prepare`. */
HebbStatus hebb_web_prepare_completion(HebbCondition *condition);

/* `parameters` stand in for the job's own unless NULL. `seed` decides the noise. Collective. */
HebbWebCompletion hebb_web_complete(HebbEngine *engine, const void *parameters, const HebbRanges *start,
                                    uint64_t seed, int64_t most_steps);

int64_t hebb_web_overlap(const HebbRanges *a, const HebbRanges *b);

/* 1 less the share of the cells of either set that are in both. */
double hebb_web_distance(const HebbRanges *a, const HebbRanges *b);
