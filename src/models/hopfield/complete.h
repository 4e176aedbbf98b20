/* The weights of a threshold net, in which all pairs of cells connect. They depend only on the two
 * primitives, so none is stored. */
#pragma once

#include "network/network.h"

typedef struct {
    const HebbLayout *layout;
    int32_t weights[HEBB_RELATIONS];

    /* With a message: for each two pairs of partner letters, and each index of both, whether a stored
     * compound joins them. Otherwise NULL. */
    uint64_t *joined;
} HebbCompleteWeights;

/* The network's wiring rule must be "complete", and have been prepared. */
HebbCompleteWeights hebb_complete_create(const HebbNetwork *network);
void hebb_complete_free(HebbCompleteWeights *complete);

int32_t hebb_complete_weight(const HebbCompleteWeights *complete, int64_t p, int64_t q);
