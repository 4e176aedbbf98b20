/* Recall in the standard Hopfield net: start near a stored pattern, and see how near the net ends. */
#include <math.h>

#include "models/hopfield/hopfield.h"
#include "study/study.h"

enum { OVERLAP, SETTLED_STEP, SPIKES, WIDTH };

static const char *const columns[] = {"overlap", "settled_step", "spikes", NULL};

static bool applies(const HebbJob *job) {
    return strcmp(hebb_get_string(job->root, "cell.model"), "hopfield") == 0;
}

static HebbStatus prepare(HebbCondition *condition) {
    const HebbNode *root = condition->job->root, *steps = hebb_get(root, "steps");
    const int64_t sweep = hebb_hopfield_sweep(root);
    if (steps->number.whole > sweep)
        return HEBB_OK;
    return hebb_fail_at(steps->place, "a trial needs more than %s steps to update every cell; raise steps",
                        hebb_show_count(sweep).text);
}

static void run(const HebbTrial *trial, double *row) {
    const HebbNode *root = trial->condition->job->root;
    HebbEngine *engine = hebb_trial_engine(trial);
    const int64_t steps = hebb_get_int(root, "steps"), sweep = hebb_hopfield_sweep(root);
    const int64_t *sums = engine->progress.sums.fired;
    /* With no input from outside, a sweep that changes nothing is followed by no other kind. */
    const bool is_closed =
        !hebb_find(root, "stimuli") && !hebb_find(root, "spontaneous") && !hebb_find(root, "training");
    int64_t still = 0;
    while (engine->progress.step < steps && !(is_closed && still == sweep)) {
        hebb_engine_step(engine);
        still = sums[HEBB_HOPFIELD_CHANGED] > 0 ? 0 : still + 1;
    }
    const int64_t cells = engine->network->total_cells;
    row[OVERLAP] = (double)(cells - 2 * sums[HEBB_HOPFIELD_WRONG]) / (double)cells;
    row[SPIKES] = (double)engine->progress.spikes;
    row[SETTLED_STEP] = still >= sweep ? (double)(engine->progress.step - 1 - still) : NAN;
}

static void summarise(const HebbCondition *condition, const double *rows, int64_t count, HebbNode *entry) {
    const HebbNetwork *network = &condition->setup.plan.network;
    const double wanted = hebb_get_real(condition->job->root, "trials.overlap");
    int64_t recalled = 0, exact = 0, settled = 0;
    for (const double *row = rows; row < rows + count * WIDTH; row += WIDTH) {
        recalled += row[OVERLAP] >= wanted;
        exact += row[OVERLAP] == 1;
        settled += !isnan(row[SETTLED_STEP]);
    }
    hebb_add_real(entry, "patterns_per_cell",
                  hebb_get_real(network->wiring, "patterns") / (double)network->total_cells);
    hebb_add_int(entry, "success", recalled);
    hebb_add_share(entry, "success_share", recalled, count);
    hebb_add_int(entry, "exact", exact);
    hebb_add_int(entry, "settled", settled);
    hebb_add_mean(entry, "overlap", rows + OVERLAP, count, WIDTH);
}

/* The cue follows from the seeds alone, so the job needs no more. */
static void replay(const HebbTrial *trial, HebbNode *root) {
    (void)trial;
    (void)root;
}

const HebbStudy hebb_study_hopfield = {
    .name = "hopfield",
    .applies = applies,
    .columns = columns,
    .prepare = prepare,
    .release = free,
    .run = run,
    .summarise = summarise,
    .replay = replay,
};
