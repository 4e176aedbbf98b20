/* Synapses on their way into one tile's inbox. */
#pragma once

#include <stdbool.h>

#include "base/memory.h"

typedef struct __attribute__((packed, aligned(4))) {
    int64_t key; /* block key << 17 | sender << 9 | inhibitory << 8 | target */
    int32_t weight;
} HebbStaged;

typedef struct {
    HebbStaged *synapses;
    int64_t count, capacity;
} HebbStage;

enum { HEBB_STAGED_BLOCK_SHIFT = 17 };

/* The key of a sender's synapses, but for the target. */
static inline int64_t hebb_staged_row(int64_t block_key, int sender, bool inhibitory) {
    return block_key << HEBB_STAGED_BLOCK_SHIFT | sender << 9 | inhibitory << 8;
}

/* Room for `count` more synapses, which the caller fills. */
static inline HebbStaged *hebb_stage_extend(HebbStage *stage, int64_t count) {
    if (!stage->synapses || stage->count + count > stage->capacity)
        stage->synapses =
            hebb_grow(stage->synapses, &stage->capacity, stage->count + count, sizeof(HebbStaged));
    stage->count += count;
    return stage->synapses + stage->count - count;
}

/* By key and then weight, so that the order in which they came leaves no trace. */
void hebb_stage_sort(HebbStage *stage);
