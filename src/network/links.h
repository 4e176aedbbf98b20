/* Which primitives are joined by synapses that the layout does not tell of, and by about how many: for the
 * graph partition. Where there are too many such pairs it keeps a fair sample, in which the strong are
 * likeliest. */
#pragma once

#include "network/network.h"

typedef struct {
    int64_t from, to;
    double synapses;
} HebbPrimitiveLink;

typedef struct HebbPrimitiveLinks {
    const HebbNetwork *network;
    HebbPrimitiveLink *links; /* once finished: sorted, and each in both directions */
    int64_t count, capacity;
    int64_t *starts, max_degree; /* once finished: of each primitive's links, and the end */
    double *received;            /* synapses, by each primitive */
    double least;                /* a weaker link is either dropped or raised to this */
    double worth;                /* the synapses that each one given stands for */
    HebbRandom random;
} HebbPrimitiveLinks;

/* Starts with a sample of the drawn wiring and projections. */
HebbPrimitiveLinks *hebb_links_begin(const HebbNetwork *network, uint64_t wiring_seed);
HebbSink hebb_links_sink(HebbPrimitiveLinks *links);
void hebb_links_finish(HebbPrimitiveLinks *links);
void hebb_links_free(HebbPrimitiveLinks *links);
