#include <omp.h>

#include "base/memory.h"
#include "parallel/work_queue.h"
#include "support.h"

/* OpenMP may give a team fewer threads than were asked for, so `working` may be below shares->threads. */
static bool takes_each_once(HebbWorkQueue *queue, int64_t count, int working) {
    int *takings = hebb_allocate(count, sizeof *takings);
    hebb_work_queue_fill(queue, count);
#pragma omp parallel num_threads(working)
    for (HebbWorkCursor cursor = hebb_work_cursor(omp_get_thread_num());
         hebb_work_queue_take(queue, &cursor);) {
        for (int64_t i = cursor.first; i < cursor.end; i++) {
#pragma omp atomic
            takings[i]++;
        }
    }
    bool once = true;
    for (int64_t i = 0; i < count; i++)
        once &= takings[i] == 1;
    free(takings);
    return once;
}

static void every_item_is_taken_once_by_any_number_of_threads(void) {
    static const int64_t counts[] = {1000003, 0, 1, 2, 7, 64, 129, 10001};
    for (int threads = 1; threads <= 5; threads++) {
        HebbWorkQueue queue = hebb_work_queue_create(threads);
        for (size_t i = 0; i < sizeof counts / sizeof *counts; i++) {
            CU_ASSERT(takes_each_once(&queue, counts[i], threads));
            CU_ASSERT(takes_each_once(&queue, counts[i], 1));
        }
        hebb_work_queue_free(&queue);
    }
}

static void a_thread_finishes_its_own_stretch_before_it_helps_the_next(void) {
    HebbWorkQueue queue = hebb_work_queue_create(3);
    hebb_work_queue_fill(&queue, 3000);
    int64_t taken = 0;
    for (HebbWorkCursor cursor = hebb_work_cursor(1); hebb_work_queue_take(&queue, &cursor);
         taken += cursor.end - cursor.first)
        CU_ASSERT_EQUAL(cursor.first, (1000 + taken) % 3000);
    CU_ASSERT_EQUAL(taken, 3000);
    hebb_work_queue_free(&queue);
}

CU_TestInfo hebb_tests[] = {
    TEST(every_item_is_taken_once_by_any_number_of_threads),
    TEST(a_thread_finishes_its_own_stretch_before_it_helps_the_next),
    CU_TEST_INFO_NULL,
};
