/* The search for webs in the wiring alone. A greedy trial makes one search. In an exhaustive search, a net's
 * trial number k reports its web number k. */
#include <inttypes.h>
#include <math.h>

#include "models/webs/census.h"
#include "models/webs/search.h"

enum { ROUNDS = HEBB_WEB_COLUMNS, WEBS_IN_NET, WIDTH };

static const char *const columns[] = {HEBB_WEB_COLUMN_NAMES, "rounds", "webs_in_net", NULL};

typedef struct {
    void *net;
    uint64_t *masks; /* the first webs of that net, after an exhaustive search */
    int64_t webs;
} Scratch;

static HebbStatus prepare(HebbCondition *condition) {
    const HebbNode *webs = hebb_get(condition->job->root, "webs");
    const int64_t cells = condition->setup.plan.network.total_cells;
    const HebbWebSettings *settings = hebb_web_settings_read(condition);
    const HebbStatus status = hebb_web_net_check(condition);
    if (status != HEBB_OK)
        return status;
    if (settings->cap >= cells)
        return hebb_fail_at(hebb_get(webs, "cap")->place,
                            "a web is smaller than its net; lower webs.cap to below %" PRId64, cells);
    if (settings->is_greedy)
        return hebb_web_origin_check(condition, 2);
    if (cells > HEBB_WEB_MASK_CELLS)
        return hebb_fail_at(hebb_get(webs, "search")->place,
                            "an exhaustive search takes at most %d cells, not %" PRId64
                            "; use fewer, or search = \"greedy\"",
                            HEBB_WEB_MASK_CELLS, cells);
    return HEBB_OK;
}

static void release_scratch(void *kept) {
    Scratch *scratch = kept;
    hebb_web_net_free(scratch->net);
    free(scratch->masks);
    free(scratch);
}

static void take_next_web(const HebbTrial *trial, Scratch *scratch, bool is_new_net) {

    HebbWebNet *net = scratch->net;
    if (is_new_net) {
        const int64_t room = hebb_divide_up(trial->condition->trials, trial->condition->job->trials.networks);
        scratch->masks = hebb_reallocate(scratch->masks, room, sizeof *scratch->masks);
        scratch->webs =
            hebb_web_search_exhaustively(net, hebb_web_settings(trial)->cap, scratch->masks, room);
    }
    const int64_t number = hebb_web_trial_number(trial);
    for (uint64_t mask = number < scratch->webs ? scratch->masks[number] : 0; mask; mask &= mask - 1)
        hebb_web_add(net, __builtin_ctzll(mask));
}

static void run(const HebbTrial *trial, double *row) {
    if (!*trial->scratch)
        *trial->scratch = hebb_allocate(1, sizeof(Scratch));
    Scratch *scratch = *trial->scratch;
    const bool is_new_net = hebb_web_net_reuse(trial, &scratch->net);
    row[ROUNDS] = row[WEBS_IN_NET] = NAN;
    if (hebb_web_settings(trial)->is_greedy) {
        HebbRanges start = hebb_web_origin(trial);
        hebb_web_add_all(scratch->net, &start);
        hebb_ranges_free(&start);
        row[ROUNDS] = (double)hebb_web_search_greedily(scratch->net, hebb_web_settings(trial)->cap);
    } else {
        take_next_web(trial, scratch, is_new_net);
        row[WEBS_IN_NET] = (double)scratch->webs;
    }
    hebb_web_record(trial, scratch->net, row);
}

static void summarise(const HebbCondition *condition, HebbRows rows, HebbNode *entry) {
    hebb_web_summarise(
        condition, rows,
        ((const HebbWebSettings *)condition->data)->is_greedy ? NULL : rows.values + WEBS_IN_NET, entry);
}

const HebbStudy hebb_study_webs = {
    .name = "webs",
    .when = "webs.search=greedy exhaustive",
    .columns = columns,
    .prepare = prepare,
    .release_scratch = release_scratch,
    .run = run,
    .summarise = summarise,
};
