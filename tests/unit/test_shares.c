#include <omp.h>

#include "base/memory.h"
#include "base/shares.h"
#include "support.h"

/* OpenMP may give a team fewer threads than were asked for, so `working` may be below shares->threads. */
static bool takes_each_once(HebbShares *shares, int64_t count, int working) {
    int *takings = hebb_allocate(count, sizeof *takings);
    hebb_shares_deal(shares, count);
#pragma omp parallel num_threads(working)
    for (HebbTurn turn = hebb_turn_of(omp_get_thread_num()); hebb_shares_take(shares, &turn);) {
        for (int64_t i = turn.first; i < turn.end; i++) {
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
        HebbShares shares = hebb_shares_create(threads);
        for (size_t i = 0; i < sizeof counts / sizeof *counts; i++) {
            CU_ASSERT(takes_each_once(&shares, counts[i], threads));
            CU_ASSERT(takes_each_once(&shares, counts[i], 1));
        }
        hebb_shares_free(&shares);
    }
}

static void a_thread_finishes_its_own_stretch_before_it_helps_the_next(void) {
    HebbShares shares = hebb_shares_create(3);
    hebb_shares_deal(&shares, 3000);
    int64_t taken = 0;
    for (HebbTurn turn = hebb_turn_of(1); hebb_shares_take(&shares, &turn); taken += turn.end - turn.first)
        CU_ASSERT_EQUAL(turn.first, (1000 + taken) % 3000);
    CU_ASSERT_EQUAL(taken, 3000);
    hebb_shares_free(&shares);
}

CU_TestInfo hebb_tests[] = {
    TEST(every_item_is_taken_once_by_any_number_of_threads),
    TEST(a_thread_finishes_its_own_stretch_before_it_helps_the_next),
    CU_TEST_INFO_NULL,
};
