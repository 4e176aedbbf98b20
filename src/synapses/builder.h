/* Builds stored wiring. Any rank may add any synapse; each goes, in batches, to the rank that
 * owns its target, so that no rank ever holds more than its share. */
#pragma once

#include "parallel/alltoall.h"
#include "synapses/plan.h"

typedef struct {
    HebbSynapses *synapses;
    HebbSynapseList *lists; /* for each local tile; NULL until the first synapse */
    HebbAlltoall alltoall;
    int64_t queued;

    int64_t source_first, source_end,
        source_tile; /* the tiles of the last synapse, which the next often shares */
    int64_t target_first, target_end, target_local;
} HebbBuilder;

/* This clears the synapses. Between it and the last two, ranks may call hebb_builder_add any number of times,
 * but no other collective function. hebb_builder_pause ends such a stretch, and allows other collective calls
 * before the next. */
HebbBuilder hebb_builder_begin(HebbSynapses *synapses, uint64_t wiring_seed);
void hebb_builder_add(HebbBuilder *builder, const HebbSynapse *synapse);
void hebb_builder_pause(HebbBuilder *builder);

/* Adds what the wiring rule and the projections draw, makes any lesion, stores it all, and calls
 * hebb_synapses_connect. Collective. */
HebbStatus hebb_builder_finish(HebbBuilder *builder);
void hebb_builder_abandon(HebbBuilder *builder);
