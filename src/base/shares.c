#include "base/shares.h"

#include <stdalign.h>
#include <stdatomic.h>

#include "base/memory.h"

/* A pass ends with a wait for the last chunk, so chunks are small. */
enum { CHUNKS_IN_STRETCH = 64, LARGEST_CHUNK = 2048 };

/* In a cache line of its own. */
struct HebbStretch {
    alignas(64) _Atomic int64_t next;
    int64_t end;
};

HebbShares hebb_shares_create(int threads) {
    return (HebbShares){.stretches = hebb_map(threads, sizeof(struct HebbStretch)), .threads = threads};
}

void hebb_shares_free(HebbShares *shares) {
    hebb_unmap(shares->stretches, shares->threads, sizeof(struct HebbStretch));
}

void hebb_shares_deal(HebbShares *shares, int64_t count) {
    shares->chunk = hebb_min(count / shares->threads / CHUNKS_IN_STRETCH + 1, LARGEST_CHUNK);
    for (int thread = 0; thread < shares->threads; thread++) {
        struct HebbStretch *stretch = &shares->stretches[thread];
        atomic_store_explicit(&stretch->next, hebb_share(count, thread, shares->threads),
                              memory_order_relaxed);
        stretch->end = hebb_share(count, thread + 1, shares->threads);
    }
}

bool hebb_shares_take(const HebbShares *shares, HebbTurn *turn) {
    for (; turn->emptied < shares->threads; turn->emptied++) {
        struct HebbStretch *stretch = &shares->stretches[(turn->thread + turn->emptied) % shares->threads];
        /* Every thread passes every empty stretch, and all can read one at once. */
        if (atomic_load_explicit(&stretch->next, memory_order_relaxed) >= stretch->end)
            continue;
        turn->first = atomic_fetch_add_explicit(&stretch->next, shares->chunk, memory_order_relaxed);
        turn->end = hebb_min(turn->first + shares->chunk, stretch->end);
        if (turn->first < turn->end)
            return true;
    }
    return false;
}
