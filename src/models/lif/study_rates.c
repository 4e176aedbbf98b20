#include "models/lif/study_rates.h"

#include <math.h>

#include "network/group.h"

enum { OUTCOME, SQUARED_MISS, SPIKES, RATES };

static const char *const columns[RATES + HEBB_LIF_MOST_RATES + 1] = {
    "outcome", "squared_miss", "spikes", "rate_0", "rate_1", "rate_2",
    "rate_3",  "rate_4",       "rate_5", "rate_6", "rate_7", NULL};

typedef struct {
    HebbRanges primitives;
    HebbRange steps;
    double cell_seconds;
    double least_hz, most_hz;
} Measure;

typedef struct {
    Measure measures[HEBB_LIF_MOST_RATES];
    int count;
} Rules;

static HebbStatus read_measure(const HebbCondition *condition, const HebbNode *given, Measure *measure) {
    const HebbJob *job = condition->job;
    const HebbNode *primitives = hebb_get(given, "primitives"), *hz = hebb_find(given, "hz");
    *measure = (Measure){.steps = hebb_period_read(given),
                         .least_hz = hz ? hebb_item(hz, 0)->number.real : 0,
                         .most_hz = hz ? hebb_item(hz, hebb_item_count(hz) - 1)->number.real : INFINITY};
    measure->steps.end = hebb_min(measure->steps.end, job->steps);
    HebbRanges cells = {0};
    HebbStatus status = hebb_job_select(job, primitives, &measure->primitives);
    if (status == HEBB_OK)
        status = hebb_group_of_primitives(&condition->setup.plan.network, primitives, NULL, &cells);
    measure->cell_seconds = (double)hebb_ranges_size(&cells) *
                            (double)(measure->steps.end - measure->steps.first) * job->step_ms / 1000;
    hebb_ranges_free(&cells);
    if (status == HEBB_OK && measure->cell_seconds <= 0)
        return hebb_fail_at(given->place,
                            "this rate has no cells, or starts after the run has ended; change it");
    return status;
}

static HebbStatus prepare(HebbCondition *condition) {
    const HebbNode *list = hebb_get(condition->job->root, "trials.rates");
    Rules *rules = condition->data = hebb_allocate(1, sizeof *rules);
    if (list->count == 0 || list->count > HEBB_LIF_MOST_RATES)
        return hebb_fail_at(list->place, "trials.rates must list from 1 to %d rates", HEBB_LIF_MOST_RATES);
    HebbFaults faults = {0};
    bool has_aim = false;
    for (; rules->count < list->count; rules->count++) {
        hebb_faults_add(
            &faults, read_measure(condition, list->children[rules->count], &rules->measures[rules->count]));
        has_aim |= isfinite(rules->measures[rules->count].most_hz);
    }
    if (!has_aim && hebb_find(condition->job->root, "evolve"))
        hebb_faults_add(&faults, hebb_fail_at(hebb_get(condition->job->root, "trials")->place,
                                              "the search has nothing to aim for; add, say, rates = ( { "
                                              "primitives = \"all\"; hz = 5; } );"));
    return hebb_faults_finish(&faults);
}

static void release(void *data) {
    Rules *rules = data;
    for (int i = 0; i < rules->count; i++)
        hebb_ranges_free(&rules->measures[i].primitives);
}

/* Adds this rank's spikes of the last step. */
static void count_spikes(const HebbEngine *engine, const Rules *rules, int64_t step, int64_t *counts) {
    const HebbNetwork *network = &hebb_engine_plan(engine)->network;
    for (HebbActivity at = {0}; hebb_spikes_next_primitive(hebb_engine_spikes(engine), network, &at);)
        for (int i = 0; i < rules->count; i++) {
            const Measure *measure = &rules->measures[i];
            if (step >= measure->steps.first && step < measure->steps.end &&
                hebb_ranges_contain(&measure->primitives, at.primitive))
                counts[i] += at.count;
        }
}

static void run(const HebbTrial *trial, double *row) {
    const Rules *rules = trial->condition->data;
    const int64_t steps = trial->condition->job->steps;
    HebbEngine *engine = hebb_trial_engine(trial);
    int64_t counts[HEBB_LIF_MOST_RATES] = {0};
    for (int64_t step = 0; step < steps; step++) {
        if (step + 1 < steps && hebb_engine_may_stay_apart(engine))
            hebb_engine_step_apart(engine);
        else
            hebb_engine_step(engine, NULL);
        count_spikes(engine, rules, step, counts);
    }
    hebb_team_sum(trial->team, counts, rules->count);
    bool is_short = false, is_over = false;
    row[SQUARED_MISS] = 0;
    for (int i = 0; i < HEBB_LIF_MOST_RATES; i++)
        row[RATES + i] = NAN;
    for (int i = 0; i < rules->count; i++) {
        const Measure *measure = &rules->measures[i];
        const double hz = row[RATES + i] = (double)counts[i] / measure->cell_seconds,
                     miss = fmax(0, fmax(measure->least_hz - hz, hz - measure->most_hz));
        row[SQUARED_MISS] += miss * miss;
        is_short |= hz < measure->least_hz;
        is_over |= hz > measure->most_hz;
    }
    row[OUTCOME] = is_over ? HEBB_EXTRANEOUS : is_short ? HEBB_MISSING : HEBB_SUCCESS;
    row[SPIKES] = (double)hebb_engine_progress(engine)->spikes;
}

static void summarise(const HebbCondition *condition, HebbRows rows, HebbNode *entry) {
    const Rules *rules = condition->data;
    hebb_add_outcomes(entry, rows, OUTCOME);
    for (int i = 0; i < rules->count; i++)
        hebb_add_mean(entry, columns[RATES + i], rows, RATES + i);
}

static double fitness(const HebbCondition *cases, HebbRows rows) {
    (void)cases;
    return 0 - hebb_column_sum(rows, SQUARED_MISS) / (double)rows.count;
}

const HebbStudy hebb_study_rates = {
    .name = "rates",
    .when = "trials.rates",
    .columns = columns,
    .prepare = prepare,
    .release = release,
    .run = run,
    .summarise = summarise,
    .fitness = fitness,
    .replay = hebb_replay_as_run,
};
