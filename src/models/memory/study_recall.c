/* Recall in an associative memory: cue a stored pattern, update `steps` times, and score the last state. */
#include <math.h>

#include "models/memory/binary.h"
#include "models/memory/matrix.h"
#include "study/study.h"

enum {
    QUALITY,
    STABLE_QUALITY,
    OVERLAP,
    DISTANCE,
    CORRECT,
    SPURIOUS,
    FIRST_CORRECT,
    FIRST_SPURIOUS,
    LOADING,
    SPIKES,
    WIDTH
};

static const char *const columns[] = {"quality",  "stable_quality", "overlap",        "distance", "correct",
                                      "spurious", "first_correct",  "first_spurious", "loading",  "spikes",
                                      NULL};

static HebbStatus prepare(HebbCondition *condition) {
    const HebbMemory memory = hebb_memory_read(&condition->setup.plan.network);
    condition->data = hebb_duplicate(&memory, 1, sizeof memory);
    return HEBB_OK;
}

static void run(const HebbTrial *trial, double *row) {
    const HebbMemory *memory = trial->condition->data;
    const HebbRecall *recall = &memory->recall;
    const int64_t updates = trial->condition->job->steps;
    HebbEngine *engine = hebb_trial_engine(trial);
    const HebbProgress *progress = hebb_engine_progress(engine);
    const HebbSums *sums = &progress->sums;
    for (int64_t update = 0; update <= updates; update++) { /* update 0 is the cue */
        hebb_engine_step(engine, NULL);
        row[CORRECT] = (double)sums->fired[HEBB_SUM_CORRECT];
        row[SPURIOUS] = (double)sums->spikes - row[CORRECT];
        if (update == 1) {
            row[FIRST_CORRECT] = row[CORRECT];
            row[FIRST_SPURIOUS] = row[SPURIOUS];
        }
    }
    const bool is_stable = 2 * sums->spikes >= recall->size && 2 * sums->spikes <= 3 * recall->size;
    row[QUALITY] = hebb_recall_quality(recall, row[CORRECT], row[SPURIOUS]);
    row[STABLE_QUALITY] = is_stable ? row[QUALITY] : NAN;
    row[OVERLAP] = hebb_recall_overlap(recall, row[CORRECT], row[SPURIOUS]);
    row[DISTANCE] = (double)recall->size - row[CORRECT] + row[SPURIOUS];
    row[LOADING] = (double)hebb_synapses_matrix(hebb_engine_synapses(engine))->potentiated /
                   hebb_engine_plan(engine)->network.stored_synapses;
    row[SPIKES] = (double)progress->spikes;
}

static void summarise(const HebbCondition *condition, HebbRows rows, HebbNode *entry) {
    hebb_add_mean(entry, "mean_quality", rows, QUALITY);
    hebb_add_share(entry, "stable_share", rows.count - hebb_count_value(rows, STABLE_QUALITY, NAN),
                   rows.count);
    hebb_add_mean(entry, "stable_quality", rows, STABLE_QUALITY);
    hebb_add_mean(entry, "mean_overlap", rows, OVERLAP);
    hebb_add_real(entry, "loading",
                  rows.count > 0 ? hebb_column_sum(rows, LOADING) / (double)rows.count : NAN);
    hebb_add_real(entry, "bits_per_synapse", hebb_memory_bits_per_synapse(condition->data));
}

static double fitness(const HebbCondition *cases, HebbRows rows) {
    (void)cases;
    return hebb_column_sum(rows, QUALITY) / (double)rows.count;
}

/* A run counts the cue among its steps. */
static void replay(const HebbTrial *trial, HebbNode *root) {
    hebb_add_int(root, "steps", trial->condition->job->steps + 1);
}

const HebbStudy hebb_study_recall = {
    .name = "recall",
    .when = "memory",
    .columns = columns,
    .prepare = prepare,
    .run = run,
    .summarise = summarise,
    .fitness = fitness,
    .replay = replay,
};
