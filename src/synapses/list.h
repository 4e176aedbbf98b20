/* Synapses on their way into one tile's table. */
#pragma once

#include <stdbool.h>

#include "base/memory.h"

typedef struct __attribute__((packed, aligned(4))) {
    int64_t key; /* block key << 17 | sender << 9 | inhibitory << 8 | target */
    int32_t weight;
} HebbPackedSynapse;

typedef struct {
    HebbPackedSynapse *synapses;
    int64_t count, capacity;
} HebbSynapseList;

enum { HEBB_PACKED_BLOCK_SHIFT = 17 };

/* The key of a sender's synapses, but for the target. */
static inline int64_t hebb_packed_row(int64_t block_key, int sender, bool inhibitory) {
    return block_key << HEBB_PACKED_BLOCK_SHIFT | sender << 9 | inhibitory << 8;
}

/* Room for `count` more synapses, which the caller fills. */
static inline HebbPackedSynapse *hebb_synapse_list_extend(HebbSynapseList *list, int64_t count) {
    if (!list->synapses || list->count + count > list->capacity)
        list->synapses =
            hebb_grow(list->synapses, &list->capacity, list->count + count, sizeof(HebbPackedSynapse));
    list->count += count;
    return list->synapses + list->count - count;
}

/* By key and then weight, so that the order in which they came leaves no trace. */
void hebb_synapse_list_sort(HebbSynapseList *list);
