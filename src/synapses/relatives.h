/* What one rank needs to know of a primitive's relatives: which of them it owns, and which ranks own the
 * rest. Both are remembered for a hub, a primitive with many, so that its spikes cost a rank only what it
 * owns. */
#pragma once

#include "network/domain.h"

/* Ranges that last until the next call. */
typedef struct {
    const HebbRange *first, *end;
} HebbRuns;

/* Starts zeroed but for `domain`. For one thread. */
typedef struct {
    const HebbDomain *domain;
    struct HebbHub *hubs; /* a hash table */
    int64_t slots, hub_count;
    HebbRanges kept, found;
    int64_t *listed, listed_capacity;
    int64_t lookups; /* primitives that it has examined */
} HebbRelatives;

void hebb_relatives_free(HebbRelatives *relatives);

/* The local numbers of the relatives that this rank owns. */
HebbRuns hebb_relatives_own(HebbRelatives *relatives, int64_t primitive);

/* The other ranks that own any. A rank may come more than once. */
HebbRuns hebb_relatives_ranks(HebbRelatives *relatives, int64_t primitive);
