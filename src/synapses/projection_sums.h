/* The mean weight of each projection that has a set of its own. */
#pragma once

#include "synapses/plan.h"

/* A sum of weights in digits of 24 bits, the whole part first, which is the same in any order.
 * Starts zeroed. */
typedef struct {
    int64_t digits[3], count;
    int64_t is_lasting; /* on this rank it need not be taken again, unless the weights are changed */
} HebbProjectionSum;

/* For each projection, over its synapses into `cells`; NaN where there are none. `own` has a sum for each,
 * which the caller keeps for the next call with those cells. Collective. */
void hebb_projection_means(const HebbSynapses *synapses, const HebbRanges *cells, HebbProjectionSum *own,
                           double *means);
