/* Shares a list of work among threads. Each thread works through a stretch of its own, and then helps with
 * those of the others. So no thread idles, and yet, while the list stays much the same, an item stays with
 * the thread that first touched its memory and has it in its cache. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    struct HebbStretch *stretches;
    int threads;
    int64_t chunk;
} HebbShares;

/* One thread's way through the stretches, and the items first..end-1 that it took last. */
typedef struct {
    int thread, emptied;
    int64_t first, end;
} HebbTurn;

HebbShares hebb_shares_create(int threads);
void hebb_shares_free(HebbShares *shares);

/* Offers the items 0..count-1. Call it before the threads start. */
void hebb_shares_deal(HebbShares *shares, int64_t count);

static inline HebbTurn hebb_turn_of(int thread) {
    return (HebbTurn){.thread = thread};
}

/* Takes some items that no other thread has, or returns false if none is left. */
bool hebb_shares_take(const HebbShares *shares, HebbTurn *turn);
