/* The set of a rank's tiles that need work on the next step. Two levels of bits keep the cost of listing them
 * near their number, however many others rest. */
#pragma once

#include "base/bits.h"
#include "base/memory.h"

typedef struct {
    uint64_t *bits, *summary; /* a summary bit for each word of `bits` that is not 0 */
    int64_t tiles, count;
    int32_t *list;  /* see hebb_awake_list */
    bool is_listed; /* the set has not changed since */
} HebbAwake;

HebbAwake hebb_awake_create(int64_t tiles);
void hebb_awake_free(HebbAwake *awake);

static inline void hebb_awake_add(HebbAwake *awake, int64_t tile) {
    if (hebb_bit(awake->bits, tile))
        return;
    hebb_set_bit(awake->bits, tile);
    hebb_set_bit(awake->summary, tile >> 6);
    awake->count++;
    awake->is_listed = false;
}

/* It must be in the set. The list stays as it is. */
static inline void hebb_awake_remove(HebbAwake *awake, int64_t tile) {
    if (!(awake->bits[tile >> 6] ^= UINT64_C(1) << (tile & 63)))
        awake->summary[tile >> 12] ^= UINT64_C(1) << (tile >> 6 & 63);
    awake->count--;
    awake->is_listed = false;
}

/* Tiles first..end-1. */
void hebb_awake_add_run(HebbAwake *awake, int64_t first, int64_t end);

static inline void hebb_awake_add_all(HebbAwake *awake) {
    if (awake->count < awake->tiles)
        hebb_awake_add_run(awake, 0, awake->tiles);
}

/* Puts the tiles into awake->list in rising order, and returns their number. */
int64_t hebb_awake_list(HebbAwake *awake);
