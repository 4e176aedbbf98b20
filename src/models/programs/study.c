/* Trials of an assembly program: run it, and see whether the right assemblies ignite. */
#include <math.h>

#include "base/bits.h"
#include "models/programs/assemblies.h"
#include "study/study.h"

enum { SUCCESS, MISSING, EXTRANEOUS, OUTCOMES };
enum { OUTCOME, IGNITION_STEP, SPIKES, WIDTH };

static const char *const columns[] = {"outcome", "ignition_step", "spikes", NULL};

typedef struct {
    HebbRanges expected, forbidden;
} Rules;

static bool applies(const HebbJob *job) {
    return hebb_find(job->root, "program");
}

static HebbStatus prepare(HebbCondition *condition) {
    Rules *rules = condition->data = hebb_allocate(1, sizeof *rules);
    HebbStatus status = hebb_job_select(condition->job, hebb_find(condition->given, "expect"), &rules->expected);
    if (status == HEBB_OK)
        status = hebb_job_select(condition->job, hebb_find(condition->given, "never"), &rules->forbidden);
    if (status == HEBB_OK && rules->expected.count + rules->forbidden.count == 0)
        return hebb_fail_at((condition->given ? condition->given : hebb_get(condition->job->root, "trials"))->place,
                            "a trial of a program needs a case that names assemblies; give it expect, never "
                            "or both");
    return status;
}

static void release(void *data) {
    Rules *rules = data;
    hebb_ranges_free(&rules->expected);
    hebb_ranges_free(&rules->forbidden);
    free(rules);
}

/* What one rank has seen of its own assemblies. */
typedef struct {
    uint64_t *ignited; /* by local number */
    int64_t expected, forbidden, last_step;
} Tally;

static void score_step(const Rules *rules, const HebbEngine *engine, int64_t quorum, Tally *tally) {
    for (int64_t i = 0, previous = -1, spikes = 0, local; i < engine->spikes.own; i++) {
        const HebbFiring *firing = hebb_spikes_at(&engine->spikes, i);
        const int64_t assembly = hebb_tile_primitive(engine->network, firing->tile);
        spikes = (assembly == previous ? spikes : 0) + hebb_count_bits(firing->masks, engine->network->words);
        previous = assembly;
        hebb_partition_locate(engine->partition, assembly, &local);
        if (spikes < quorum || hebb_bit(tally->ignited, local))
            continue;
        hebb_set_bit(tally->ignited, local);
        tally->forbidden += hebb_ranges_contain(&rules->forbidden, assembly);
        if (hebb_ranges_contain(&rules->expected, assembly)) {
            tally->expected++;
            tally->last_step = engine->progress.step - 1;
        }
    }
}

static void run(const HebbTrial *trial, double *row) {
    const Rules *rules = trial->condition->data;
    const HebbNode *root = trial->condition->job->root;
    const int64_t steps = hebb_get_int(root, "steps"), quorum = hebb_assemblies_quorum(root);
    HebbEngine *engine = hebb_trial_engine(trial);
    Tally tally = {.ignited = hebb_allocate(hebb_divide_up(engine->primitives, 64), sizeof(uint64_t))};
    while (engine->progress.step < steps) {
        hebb_engine_step(engine);
        score_step(rules, engine, quorum, &tally);
    }
    const bool is_whole = hebb_team_total(trial->team, tally.expected) == hebb_ranges_size(&rules->expected);
    const int64_t forbidden = hebb_team_total(trial->team, tally.forbidden),
                  last_step = hebb_team_max(trial->team, tally.last_step);
    row[OUTCOME] = forbidden > 0 ? EXTRANEOUS : is_whole ? SUCCESS : MISSING;
    row[IGNITION_STEP] = is_whole && rules->expected.count > 0 ? (double)last_step : NAN;
    row[SPIKES] = (double)engine->progress.spikes;
    free(tally.ignited);
}

static void summarise(const HebbCondition *condition, const double *rows, int64_t count, HebbNode *entry) {
    static const char *const names[OUTCOMES] = {"success", "missing", "extraneous"};
    (void)condition;
    int64_t found[OUTCOMES] = {0};
    for (int outcome = 0; outcome < OUTCOMES; outcome++) {
        for (int64_t i = 0; i < count; i++)
            found[outcome] += rows[i * WIDTH + OUTCOME] == outcome;
        hebb_add_int(entry, names[outcome], found[outcome]);
    }
    hebb_add_share(entry, "success_share", found[SUCCESS], count);
    hebb_add_mean(entry, "ignition_step", rows + IGNITION_STEP, count, WIDTH);
}

/* A trial is the job's own run with other seeds, so the job needs no more. */
static void replay(const HebbTrial *trial, HebbNode *root) {
    (void)trial;
    (void)root;
}

const HebbStudy hebb_study_program = {
    .name = "program",
    .applies = applies,
    .columns = columns,
    .prepare = prepare,
    .release = release,
    .run = run,
    .summarise = summarise,
    .replay = replay,
};
