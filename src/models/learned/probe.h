/* What this model's studies do to a network: put it to rest, stimulate some primitives,
 * and count the spikes. */
#pragma once

#include "study/study.h"

typedef struct {
    HebbStimulus stimulus;     /* with no cells */
    int64_t steps, last_steps; /* in all, and those whose spikes are counted */
    int64_t ignition;          /* spikes of a primitive on one step */
} HebbProbe;

/* By primitive, and the same on every rank. */
typedef struct {
    int64_t *last_spikes, *ignitions;
    int64_t spikes; /* of all the probes so far */
} HebbResponse;

/* The probe of the thesis's trials, as the job's first stimulus and its `trials` have it. */
HebbStatus hebb_probe_read(const HebbCondition *condition, int64_t steps, HebbProbe *probe);

HebbResponse hebb_response_create(const HebbNetwork *network);
void hebb_response_free(HebbResponse *response);

/* Unless learning is paused, the network learns from every step. Collective. */
void hebb_probe(HebbEngine *engine, const HebbProbe *probe, uint64_t seed, const int64_t *primitives,
                int64_t count, HebbResponse *response);

static inline bool hebb_persists(const HebbProbe *probe, const HebbResponse *response, int64_t primitive) {
    return response->last_spikes[primitive] >= probe->ignition * probe->last_steps;
}
