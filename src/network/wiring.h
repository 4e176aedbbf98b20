/* Wiring rules. A rule either sets network->chances, and is then generated as spikes need it, or draws each
 * cell's synapses once, to be stored by their receivers. */
#pragma once

#include "network/network.h"

/* The drawing of one network's stored wiring, on one rank. */
typedef struct {
    const HebbNetwork *network;
    uint64_t seed, weight_key;
    HebbSink sink;
    int64_t *chosen; /* room for network->connections values */
    void *shared;    /* from the rule's `begin`; read-only */
    bool owns_shared;

    int64_t signs_first, signs_end; /* the cells whose signs are at hand */
    uint64_t signs[HEBB_TILE_WORDS];
    int64_t source_first, target_first; /* the first cells of the primitives whose class is at hand */
    HebbClass weight_class;
} HebbDraw;

typedef struct HebbWiringRule {
    const char *name;

    /* Reads the job's network.wiring: sets the network's parameters, chances or connections, and expected
     * synapses. */
    HebbStatus (*prepare)(HebbNetwork *network, const HebbNode *wiring);

    /* Gives the synapses that one cell is responsible for, whether as sender or receiver. They must depend on
     * nothing but the seed and the cell. NULL if the rule draws none. */
    void (*draw)(HebbDraw *draw, int64_t cell);

    /* Optional, for a rule that must first draw something for the whole network:
     * one block, given to free(). */
    void *(*begin)(const HebbNetwork *network, uint64_t seed);
} HebbWiringRule;

/* A thread may borrow what the rule draws for the whole network from `another`, which is otherwise NULL. */
HebbDraw hebb_draw_begin(const HebbNetwork *network, uint64_t seed, HebbSink sink, const HebbDraw *another);
void hebb_draw_end(HebbDraw *draw);

/* The stream from which a rule draws for one cell. */
HebbRandom hebb_draw_stream(const HebbDraw *draw, int64_t cell);

/* Gives the sink a synapse with the sender's sign and the weight of its class. */
void hebb_draw_connect(HebbDraw *draw, int64_t source, int64_t target);

/* For `prepare`: fails if a key of network.wiring asks for more connections than there are cells to reach. */
HebbStatus hebb_wiring_check_room(const HebbNode *wiring, const char *key, double wanted, int64_t room);
