/* Chunking lets a net settle from a starting set, and tests the result for a web. Retrieval then starts again
 * from a part of that web. */
#include <math.h>

#include "models/webs/census.h"
#include "models/webs/completion.h"

enum { ENDING = HEBB_WEB_COLUMNS, STEPS, SPIKES, DISTANCE, RETRIEVAL_STEPS, RELATION, WIDTH };
enum { EQUAL, SUBSET, SUPERSET, OTHER, RELATIONS };

static const char *const columns[] = {HEBB_WEB_COLUMN_NAMES, "ending",   "steps", "spikes", "distance",
                                      "retrieval_steps",     "relation", NULL};

static HebbRanges draw_cue(const HebbTrial *trial, const HebbRanges *web) {
    const int64_t size = hebb_ranges_size(web);
    const int64_t count = llround(hebb_web_settings(trial)->cue * (double)size);
    int64_t *members = hebb_ranges_list(web);
    HebbRandom random = hebb_random(trial->seed, HEBB_PURPOSE('w', 'c', 'u', 'e'), 0, 0);
    hebb_random_shuffle(&random, members, size);
    HebbRanges cue = {0};
    hebb_ranges_add_each(&cue, members, count);
    free(members);
    return cue;
}

static void retrieve(const HebbTrial *trial, HebbEngine *engine, const HebbRanges *web, double *row) {
    HebbRanges cue = draw_cue(trial, web);
    HebbWebCompletion result = hebb_web_complete(
        engine, hebb_web_settings(trial)->retrieval_parameters, &cue,
        hebb_derive_seed(trial->seed, HEBB_PURPOSE('w', 'r', 'e', 't'), 0, 0), trial->condition->job->steps);
    const int64_t both = hebb_web_overlap(web, &result.cells);
    const bool has_all = both == hebb_ranges_size(web), has_more = both < hebb_ranges_size(&result.cells);
    row[DISTANCE] = hebb_web_distance(web, &result.cells);
    row[RETRIEVAL_STEPS] = (double)result.steps;
    row[RELATION] = has_all ? (has_more ? SUPERSET : EQUAL) : (has_more ? OTHER : SUBSET);
    row[SPIKES] += (double)result.spikes;
    hebb_ranges_free(&result.cells);
    hebb_ranges_free(&cue);
}

static void run(const HebbTrial *trial, double *row) {
    const HebbJob *job = trial->condition->job;
    hebb_web_net_reuse(trial, trial->scratch);
    HebbEngine *engine = hebb_trial_engine(trial);
    HebbRanges start = hebb_web_origin(trial);
    HebbWebCompletion result = hebb_web_complete(engine, NULL, &start, trial->seed, job->steps);
    hebb_web_add_all(*trial->scratch, &result.cells);
    hebb_web_record(trial, *trial->scratch, row);
    if (result.ending != HEBB_WEB_SETTLED)
        row[HEBB_WEB_FOUND] = 0;
    row[ENDING] = result.ending;
    row[STEPS] = (double)result.steps;
    row[SPIKES] = (double)result.spikes;
    row[DISTANCE] = row[RETRIEVAL_STEPS] = row[RELATION] = NAN;
    if (row[HEBB_WEB_FOUND] > 0 && hebb_web_settings(trial)->retrieves)
        retrieve(trial, engine, &result.cells, row);
    hebb_ranges_free(&result.cells);
    hebb_ranges_free(&start);
}

/* Each web counts once, however easy it is to find. */
static void summarise_retrieval(HebbRows rows, HebbNode *entry) {
    static const char *const relations[RELATIONS] = {"equal", "subset", "superset", "other"};
    const HebbRows webs = hebb_web_distinct(rows);
    hebb_add_mean(entry, "distance", webs, DISTANCE);
    hebb_add_mean(entry, "retrieval_steps", webs, RETRIEVAL_STEPS);
    HebbNode *retrieved = hebb_add_group(entry, "retrieved");
    for (int relation = 0; relation < RELATIONS; relation++)
        hebb_add_int(retrieved, relations[relation], hebb_count_value(webs, RELATION, relation));
    free((double *)webs.values);
}

static void summarise(const HebbCondition *condition, HebbRows rows, HebbNode *entry) {
    hebb_web_summarise(condition, rows, NULL, entry);
    hebb_add_int(entry, "not_webs",
                 hebb_count_value(rows, ENDING, HEBB_WEB_SETTLED) -
                     hebb_count_value(rows, HEBB_WEB_FOUND, 1));
    hebb_add_int(entry, "died", hebb_count_value(rows, ENDING, HEBB_WEB_DIED));
    hebb_add_int(entry, "timed_out", hebb_count_value(rows, ENDING, HEBB_WEB_TIMED_OUT));
    hebb_add_mean(entry, "chunking_steps", rows, STEPS);
    if (((const HebbWebSettings *)condition->data)->retrieves)
        summarise_retrieval(rows, entry);
}

/* The run is the trial's chunking, carried on past the step on which it settled. */
static void replay(const HebbTrial *trial, HebbNode *root) {
    const int64_t each = trial->condition->setup.plan.network.cells;
    HebbRanges start = hebb_web_origin(trial);
    HebbNode *stimuli = hebb_add_list(root, "stimuli");
    int64_t *cells = hebb_ranges_list(&start);
    for (int64_t i = 0, count = hebb_ranges_size(&start); i < count; i++) {
        HebbNode *stimulus = hebb_add_group(stimuli, NULL), *span = hebb_add_list(stimulus, "cells");
        hebb_add_int(span, NULL, cells[i] % each);
        hebb_add_int(span, NULL, cells[i] % each);
        hebb_add_int(stimulus, "primitives", cells[i] / each);
        hebb_add_int(stimulus, "steps", 1);
        hebb_add_int(stimulus, "probability", 1);
    }
    hebb_node_remove(root, "training");
    hebb_node_remove(root, "webs");
    free(cells);
    hebb_ranges_free(&start);
}

const HebbStudy hebb_study_web_dynamics = {
    .name = "web dynamics",
    .when = "webs.search=chunking retrieval",
    .columns = columns,
    .prepare = hebb_web_prepare_completion,
    .release_scratch = hebb_web_net_free,
    .run = run,
    .summarise = summarise,
    .replay = replay,
};
