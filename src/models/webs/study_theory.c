/* The expected number of webs in an asymmetric regular net. Nothing is built or drawn, so one trial is
 * enough. */
#include <math.h>

#include "models/webs/capacity.h"
#include "models/webs/search.h"

enum { TOTAL, LARGEST, SIZE, THRESHOLD, WIDTH };

static const char *const columns[] = {"expected_total", "expected_most", "at_size", "at_threshold", NULL};

static HebbStatus prepare(HebbCondition *condition) {
    const HebbNode *wiring = hebb_get(condition->job->root, "network.wiring");
    hebb_web_settings_read(condition);
    if (!hebb_is(wiring, "rule", "asymmetric") || hebb_find(wiring, "nearest"))
        return hebb_fail_at(wiring->place,
                            "the analytic estimate holds only for rule = \"asymmetric\" without \"nearest\"; "
                            "choose that, or search = \"greedy\"");
    return HEBB_OK;
}

static void run(const HebbTrial *trial, double *row) {
    const HebbNetwork *network = &trial->condition->setup.plan.network;
    const int64_t cap = hebb_min(hebb_web_settings(trial)->cap, network->total_cells - 1);
    double *expected = hebb_allocate(network->connections, sizeof *expected);
    for (int64_t size = 1; size <= cap; size++) {
        hebb_webs_expected(network->total_cells, network->connections, size, expected);
        for (int64_t i = 0; i < network->connections; i++) {
            row[TOTAL] += expected[i];
            if (expected[i] <= row[LARGEST])
                continue;
            row[LARGEST] = expected[i];
            row[SIZE] = (double)size;
            row[THRESHOLD] = (double)(i + 1);
        }
    }
    free(expected);
}

static void summarise(const HebbCondition *condition, HebbRows rows, HebbNode *entry) {
    (void)condition;
    for (int column = 0; column < WIDTH; column++)
        hebb_add_real(entry, columns[column], rows.count > 0 ? rows.values[column] : NAN);
}

const HebbStudy hebb_study_web_theory = {
    .name = "web theory",
    .when = "webs.search=analytic",
    .columns = columns,
    .prepare = prepare,
    .run = run,
    .summarise = summarise,
};
