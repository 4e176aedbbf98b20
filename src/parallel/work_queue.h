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
} HebbWorkQueue;

/* One thread's way through the stretches, and the items first..end-1 that it took last. */
typedef struct {
    int thread, emptied;
    int64_t first, end;
} HebbWorkCursor;

HebbWorkQueue hebb_work_queue_create(int threads);
void hebb_work_queue_free(HebbWorkQueue *queue);

/* Offers the items 0..count-1. Call it before the threads start. */
void hebb_work_queue_fill(HebbWorkQueue *queue, int64_t count);

static inline HebbWorkCursor hebb_work_cursor(int thread) {
    return (HebbWorkCursor){.thread = thread};
}

/* Takes some items that no other thread has, or returns false if none is left. */
bool hebb_work_queue_take(const HebbWorkQueue *queue, HebbWorkCursor *cursor);
