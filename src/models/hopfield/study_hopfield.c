/* Recall in the standard Hopfield net: start near a stored pattern, and see how near the net ends. */
#include <math.h>

#include "models/hopfield/hopfield.h"
#include "study/study.h"

enum { OVERLAP, SETTLED_STEP, SPIKES, WIDTH };

static const char *const columns[] = {"overlap", "settled_step", "spikes", NULL};

typedef struct {
    int64_t sweep;
    double overlap, patterns_per_cell;
    bool is_closed; /* no input from outside, so after a sweep that changes nothing, nothing ever will */
} Rules;

static HebbStatus prepare(HebbCondition *condition) {
    const HebbNode *root = condition->job->root, *steps = hebb_get(root, "steps");
    const int64_t sweep = hebb_hopfield_sweep(root);
    const Rules rules = {
        sweep, hebb_get_real(root, "trials.overlap"),
        hebb_get_real(root, "network.wiring.patterns") / (double)condition->setup.plan.network.total_cells,
        !hebb_find(root, "stimuli") && !hebb_find(root, "spontaneous") && !hebb_find(root, "training")};
    condition->data = hebb_duplicate(&rules, 1, sizeof rules);
    if (steps->number.whole > sweep)
        return HEBB_OK;
    return hebb_fail_at(steps->place, "a trial needs more than %s steps to update every cell; raise steps",
                        hebb_show_count(sweep).text);
}

static void run(const HebbTrial *trial, double *row) {
    const Rules *rules = trial->condition->data;
    HebbEngine *engine = hebb_trial_engine(trial);
    const HebbProgress *progress = hebb_engine_progress(engine);
    const int64_t steps = trial->condition->job->steps, sweep = rules->sweep, *sums = progress->sums.fired;
    int64_t still = 0;
    while (progress->step < steps && !(rules->is_closed && still == sweep)) {
        hebb_engine_step(engine, NULL);
        still = sums[HEBB_HOPFIELD_CHANGED] > 0 ? 0 : still + 1;
    }
    const int64_t cells = trial->condition->setup.plan.network.total_cells;
    row[OVERLAP] = (double)(cells - 2 * sums[HEBB_HOPFIELD_WRONG]) / (double)cells;
    row[SPIKES] = (double)progress->spikes;
    row[SETTLED_STEP] = still >= sweep ? (double)(progress->step - 1 - still) : NAN;
}

static void summarise(const HebbCondition *condition, HebbRows rows, HebbNode *entry) {
    const Rules *rules = condition->data;
    int64_t recalled = 0;
    for (int64_t i = 0; i < rows.count; i++)
        recalled += hebb_row(rows, i)[OVERLAP] >= rules->overlap;
    hebb_add_real(entry, "patterns_per_cell", rules->patterns_per_cell);
    hebb_add_int(entry, "success", recalled);
    hebb_add_share(entry, "success_share", recalled, rows.count);
    hebb_add_int(entry, "exact", hebb_count_value(rows, OVERLAP, 1));
    hebb_add_int(entry, "settled", rows.count - hebb_count_value(rows, SETTLED_STEP, NAN));
    hebb_add_mean(entry, "overlap", rows, OVERLAP);
}

const HebbStudy hebb_study_hopfield = {
    .name = "hopfield",
    .when = "cell.model=hopfield",
    .columns = columns,
    .prepare = prepare,
    .run = run,
    .summarise = summarise,
    .replay = hebb_replay_as_run,
};
