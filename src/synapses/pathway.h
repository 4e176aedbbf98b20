/* A pathway is a model's own form of connectivity, such as a bit matrix, in place of stored or generated
 * wiring. It sees every spike of the network, and any spike wakes every tile. It must be a pure function of
 * the job and the wiring seed: a checkpoint does not hold it, and a resume builds it again. */
#pragma once

#include "engine/plan.h"

typedef struct HebbEngine HebbEngine;

struct HebbPathway {
    bool (*applies)(const HebbJob *job);
    HebbStatus (*prepare)(HebbPlan *plan);                     /* checks its keys */
    double (*bytes)(const HebbPlan *plan, int64_t primitives); /* on a rank that owns that many */
    void *(*build)(HebbEngine *engine);                        /* collective */
    void (*release)(void *state);

    /* Optional. Called once before the `gather`s of a step that had spikes, for the work that tiles share. */
    void (*listen)(HebbEngine *engine);

    /* Adds the input from engine->spikes to a tile's cells. Many threads call it at once. */
    void (*gather)(const HebbEngine *engine, int64_t local_tile, int64_t *input);

    /* Gives every synapse into a tile, for an export. */
    void (*list)(const HebbEngine *engine, int64_t local_tile, HebbSink sink);
};

/* NULL if the job needs none. */
const HebbPathway *hebb_pathway_for(const HebbJob *job);
