/* The set of a rank's tiles that need work on the next step. Two levels of bits keep the cost of listing them
 * near their number, however many others rest. */
#pragma once

#include "base/bits.h"
#include "base/memory.h"

typedef struct {
    uint64_t *bits, *summary; /* a summary bit for each word of `bits` that is not 0 */
    int64_t tiles, count;
} HebbAwake;

HebbAwake hebb_awake_create(int64_t tiles);
void hebb_awake_free(HebbAwake *awake);

static inline void hebb_awake_add(HebbAwake *awake, int64_t tile) {
    if (hebb_bit(awake->bits, tile))
        return;
    hebb_set_bit(awake->bits, tile);
    hebb_set_bit(awake->summary, tile >> 6);
    awake->count++;
}

/* Tiles first..end-1. */
void hebb_awake_add_run(HebbAwake *awake, int64_t first, int64_t end);

static inline void hebb_awake_add_all(HebbAwake *awake) {
    if (awake->count < awake->tiles)
        hebb_awake_add_run(awake, 0, awake->tiles);
}

/* Lists the tiles in rising order, empties the set, and returns their number. */
int64_t hebb_awake_take(HebbAwake *awake, int32_t *tiles);
