/* Trials of an assembly program: run it, and see whether the right assemblies ignite. */
#include <math.h>

#include "base/bits.h"
#include "models/programs/program.h"
#include "study/study.h"

enum { OUTCOME, IGNITION_STEP, SPIKES, WIDTH };

static const char *const columns[] = {"outcome", "ignition_step", "spikes", NULL};

typedef struct {
    HebbRanges expected, forbidden;
    int64_t quorum;
} Rules;

static HebbStatus prepare(HebbCondition *condition) {
    Rules *rules = condition->data = hebb_allocate(1, sizeof *rules);
    rules->quorum = hebb_assemblies_quorum(condition->job->root);
    HebbStatus status =
        hebb_job_select(condition->job, hebb_find(condition->given, "expect"), &rules->expected);
    if (status == HEBB_OK)
        status = hebb_job_select(condition->job, hebb_find(condition->given, "never"), &rules->forbidden);
    if (status == HEBB_OK && rules->expected.count + rules->forbidden.count == 0)
        return hebb_fail_at(
            (condition->given ? condition->given : hebb_get(condition->job->root, "trials"))->place,
            "a trial of a program needs a case that names assemblies; give it expect, never "
            "or both");
    return status;
}

static void release(void *data) {
    Rules *rules = data;
    hebb_ranges_free(&rules->expected);
    hebb_ranges_free(&rules->forbidden);
}

/* What one rank has seen of its own assemblies. */
typedef struct {
    uint64_t *ignited; /* by local number */
    int64_t expected, forbidden, last_step;
} Tally;

static void score_step(const Rules *rules, const HebbDomain *domain, const HebbSpikes *spikes, Tally *tally) {
    for (HebbActivity at = {0}; hebb_spikes_next_primitive(spikes, domain->network, &at);) {
        const int64_t assembly = at.primitive;
        int64_t local;
        hebb_partition_locate(&domain->partition, assembly, &local);
        if (at.count < rules->quorum || hebb_bit(tally->ignited, local))
            continue;
        hebb_set_bit(tally->ignited, local);
        tally->forbidden += hebb_ranges_contain(&rules->forbidden, assembly);
        if (hebb_ranges_contain(&rules->expected, assembly)) {
            tally->expected++;
            tally->last_step = spikes->step;
        }
    }
}

static void run(const HebbTrial *trial, double *row) {
    const Rules *rules = trial->condition->data;
    const HebbDomain *domain = &trial->condition->setup.domain;
    HebbEngine *engine = hebb_trial_engine(trial);
    const HebbProgress *progress = hebb_engine_progress(engine);
    Tally tally = {.ignited = hebb_allocate(hebb_divide_up(domain->primitives, 64), sizeof(uint64_t))};
    while (progress->step < trial->condition->job->steps) {
        hebb_engine_step(engine, NULL);
        score_step(rules, domain, hebb_engine_spikes(engine), &tally);
    }
    const bool is_whole = hebb_team_total(trial->team, tally.expected) == hebb_ranges_size(&rules->expected);
    const int64_t forbidden = hebb_team_total(trial->team, tally.forbidden),
                  last_step = hebb_team_max(trial->team, tally.last_step);
    row[OUTCOME] = forbidden > 0 ? HEBB_EXTRANEOUS : is_whole ? HEBB_SUCCESS : HEBB_MISSING;
    row[IGNITION_STEP] = is_whole && rules->expected.count > 0 ? (double)last_step : NAN;
    row[SPIKES] = (double)progress->spikes;
    free(tally.ignited);
}

static void summarise(const HebbCondition *condition, HebbRows rows, HebbNode *entry) {
    (void)condition;
    hebb_add_outcomes(entry, rows, OUTCOME);
    hebb_add_mean(entry, "ignition_step", rows, IGNITION_STEP);
}

const HebbStudy hebb_study_program = {
    .name = "program",
    .when = "program",
    .columns = columns,
    .prepare = prepare,
    .release = release,
    .run = run,
    .summarise = summarise,
    .replay = hebb_replay_as_run,
};
