/* Synapses on their way into rows. Each takes 8 bytes until its group is sealed. A staging area belongs to
 * one thread, and starts zeroed. */
#pragma once

#include "synapses/bundle.h"

typedef struct {
    struct HebbStagedGroup *groups, *last;
    int64_t count, capacity;
    uint32_t *slots;
    int slot_bits;
    int64_t source_first, source_end, source_tile; /* of the last synapse, which the next often shares */
    uint64_t *sorted;
    int64_t sorted_capacity;
} HebbStaging;

/* `state` is that of the synapse's row, or NULL. */
void hebb_staging_add(HebbStaging *staging, const HebbNetwork *network, HebbBundle *bundle,
                      const HebbSynapse *synapse, int64_t local_target, const HebbRowState *state);

typedef struct {
    int64_t synapses;
    int64_t pairs;   /* of tiles that they join */
    int64_t delayed; /* synapses that take more than a step */
} HebbCrowding;

/* Counts a bundle's synapses here. */
HebbCrowding hebb_staging_crowding(const HebbStaging *staging, const HebbBundle *bundle);

/* Takes those synapses out again. Their targets are local cells. */
void hebb_staging_take(HebbStaging *staging, const HebbNetwork *network, const HebbBundle *bundle,
                       HebbSink sink);

/* Moves all groups to their tables. Threads may do so at once. It keeps its room for more, unless it
 * `is_last`. */
void hebb_staging_seal(HebbStaging *staging, bool is_last);
