/* Builds an engine's stored wiring. Any rank may add any synapse; each goes, in batches, to the rank that
 * owns its target, so that no rank ever holds more than its share. */
#pragma once

#include "engine/engine.h"

typedef struct {
    HebbEngine *engine;
    HebbSynapseList *lists; /* for each local tile; NULL until the first synapse */
    HebbAlltoall alltoall;
    int64_t queued;

    int64_t source_first, source_end,
        source_tile; /* the tiles of the last synapse, which the next often shares */
    int64_t target_first, target_end, target_local;
} HebbBuilder;

/* Drops all stored wiring and learned weights, and sets the seed of all the wiring. */
void hebb_engine_unwire(HebbEngine *engine);
void hebb_engine_set_wiring_seed(HebbEngine *engine, uint64_t wiring_seed);

/* Between these two, ranks may call hebb_builder_add any number of times, but no other collective function.
 * hebb_builder_pause ends such a stretch, and allows other collective calls before the next. */
HebbBuilder hebb_builder_begin(HebbEngine *engine, uint64_t wiring_seed);
void hebb_builder_add(HebbBuilder *builder, const HebbSynapse *synapse);
void hebb_builder_pause(HebbBuilder *builder);

/* Adds what the wiring rule and the projections draw, makes any lesion, and stores it all. Collective. */
void hebb_builder_finish(HebbBuilder *builder);
void hebb_builder_abandon(HebbBuilder *builder);

/* All of that, for a network with nothing to import. Collective. */
void hebb_engine_wire(HebbEngine *engine, uint64_t wiring_seed);

/* The last part of it, for tables that were filled some other way. Collective. */
void hebb_engine_connect(HebbEngine *engine);
