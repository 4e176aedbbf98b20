#include "parallel/work_queue.h"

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

HebbWorkQueue hebb_work_queue_create(int threads) {
    return (HebbWorkQueue){.stretches = hebb_map(threads, sizeof(struct HebbStretch)), .threads = threads};
}

void hebb_work_queue_free(HebbWorkQueue *queue) {
    hebb_unmap(queue->stretches, queue->threads, sizeof(struct HebbStretch));
}

void hebb_work_queue_fill(HebbWorkQueue *queue, int64_t count) {
    queue->chunk = hebb_min(count / queue->threads / CHUNKS_IN_STRETCH + 1, LARGEST_CHUNK);
    for (int thread = 0; thread < queue->threads; thread++) {
        struct HebbStretch *stretch = &queue->stretches[thread];
        atomic_store_explicit(&stretch->next, hebb_share(count, thread, queue->threads),
                              memory_order_relaxed);
        stretch->end = hebb_share(count, thread + 1, queue->threads);
    }
}

bool hebb_work_queue_take(const HebbWorkQueue *queue, HebbWorkCursor *cursor) {
    for (; cursor->emptied < queue->threads; cursor->emptied++) {
        struct HebbStretch *stretch = &queue->stretches[(cursor->thread + cursor->emptied) % queue->threads];
        /* Every thread passes every empty stretch, and all can read one at once. */
        if (atomic_load_explicit(&stretch->next, memory_order_relaxed) >= stretch->end)
            continue;
        cursor->first = atomic_fetch_add_explicit(&stretch->next, queue->chunk, memory_order_relaxed);
        cursor->end = hebb_min(cursor->first + queue->chunk, stretch->end);
        if (cursor->first < cursor->end)
            return true;
    }
    return false;
}
