/* Draws the synapses of a projection that has neither windows nor a file, a cell at a time. */
#pragma once

#include "network/projection.h"

/* `own` are the cells that draw: the receivers for an equal in-degree, and otherwise the senders. */
typedef struct {
    const HebbNetwork *network;
    const HebbProjection *projection;
    const HebbRanges *own, *others;
    int64_t *own_ends, *other_ends; /* see hebb_ranges_number */
    uint64_t seed, key;
} HebbProjector;

HebbProjector hebb_projector_open(const HebbNetwork *network, const HebbProjection *projection,
                                  uint64_t seed);
void hebb_projector_close(HebbProjector *projector);

/* For those of `cells` that draw. Many threads may call it at once. */
void hebb_projector_draw(const HebbProjector *projector, HebbRange cells, HebbSink sink);
