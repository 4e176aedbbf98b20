/* Recall in a threshold net: switch on some members of a compound for one step, and see what stays on. With a
 * message, trial i reads bit i. */
#include <inttypes.h>
#include <string.h>

#include "base/fixed.h"
#include "network/group.h"
#include "study/study.h"

enum { OUTCOME, COMPOUND, COMPLETED, SPIKES, WIDTH };

static const char *const columns[] = {"outcome", "compound", "completed", "spikes", NULL};

typedef struct {
    int64_t members; /* to switch on; 0 for all but one */
    bool expects_compound;
    const char *message; /* NULL if all compounds are stored */
    int64_t compounds;   /* that are tried */
} Rules;

static const HebbStimulus switching_on = {
    .steps = {.first = 0, .end = 1}, .probability = 1, .strength = HEBB_ONE, .redraw = true};

/* Sets of primitives. */
typedef struct {
    int64_t index;
    HebbRanges compound, stimulated;
} Cue;

static HebbStatus prepare(HebbCondition *condition) {
    const HebbNetwork *network = &condition->setup.plan.network;
    const HebbNode *trials = hebb_get(condition->job->root, "trials"),
                   *message = hebb_find(condition->job->root, "network.wiring.message");
    Rules *rules = condition->data = hebb_allocate(1, sizeof *rules);
    *rules = (Rules){
        .members = hebb_int_or(condition->given, "members", 0),
        .expects_compound = !hebb_is(condition->given, "expect", "stimulated"),
        .message = message ? message->text : NULL,
        .compounds = message ? (int64_t)strlen(message->text) : network->layout.compounds,
    };
    if (rules->compounds == 0)
        return hebb_fail_at(trials->place,
                            "there are no compounds to recall; give network.layout or compounds");
    if (rules->members > network->layout.max_members)
        return hebb_fail_at(hebb_get(condition->given, "members")->place,
                            "a compound has at most %" PRId64 " members; switch on fewer",
                            network->layout.max_members);
    if (message && condition->trials < rules->compounds)
        return hebb_fail_at(trials->place,
                            "each trial reads one bit of the message; set trials.count to %" PRId64,
                            rules->compounds);
    return HEBB_OK;
}

/* Compounds are taken in turn if there are trials enough for all, and otherwise at random. The members are
 * random too, but a bit of a message is always read from the last. */
static Cue draw_cue(const HebbTrial *trial) {
    const Rules *rules = trial->condition->data;
    const HebbLayout *layout = &trial->condition->setup.plan.network.layout;
    HebbRandom random = hebb_random(trial->seed, HEBB_PURPOSE('t', 'c', 'u', 'e'), 0, 0);
    Cue cue = {.index = rules->compounds <= trial->condition->trials
                            ? trial->index % rules->compounds
                            : hebb_random_below(&random, rules->compounds)};
    int64_t *members = hebb_allocate(layout->max_members, sizeof *members);
    const int64_t size = layout->rule->compound(layout, cue.index, members);
    if (!rules->message)
        hebb_random_shuffle(&random, members, size);
    hebb_ranges_add_each(&cue.compound, members, size);
    hebb_ranges_add_each(&cue.stimulated, members,
                         rules->members > 0 ? hebb_min(rules->members, size) : size - 1);
    free(members);
    return cue;
}

static void free_cue(Cue *cue) {
    hebb_ranges_free(&cue->compound);
    hebb_ranges_free(&cue->stimulated);
}

/* The cells of some primitives that are on. Collective. */
static int64_t count_on(const HebbEngine *engine, const HebbRanges *primitives) {
    const HebbDomain *domain = hebb_engine_domain(engine);
    int64_t count = 0;
    for (HebbActivity at = {0}; hebb_spikes_next_primitive(hebb_engine_spikes(engine), domain->network, &at);)
        count += hebb_ranges_contain(primitives, at.primitive) ? at.count : 0;
    return hebb_team_total(&domain->team, count);
}

static void run(const HebbTrial *trial, double *row) {
    const Rules *rules = trial->condition->data;
    HebbEngine *engine = hebb_trial_engine(trial);
    const HebbDomain *domain = hebb_engine_domain(engine);
    const HebbProgress *progress = hebb_engine_progress(engine);
    Cue cue = draw_cue(trial);
    const bool is_stored = !rules->message || rules->message[cue.index] == '1';
    const HebbRanges *expected = rules->expects_compound && is_stored ? &cue.compound : &cue.stimulated;
    HebbRanges cells = {0};
    hebb_group_of_assemblies(domain->network, &cue.stimulated, &cells);
    HebbStimulus stimulus = switching_on;
    stimulus.cells = &cells;
    hebb_engine_stimulate_only(engine, &stimulus);
    bool is_extraneous = false;
    int64_t on = 0;
    for (int64_t left = trial->condition->job->steps; left > 0; left--) {
        hebb_engine_step(engine, NULL);
        on = count_on(engine, expected);
        is_extraneous |= progress->sums.spikes > on;
    }
    const int64_t each = domain->network->cells;
    row[OUTCOME] = is_extraneous                             ? HEBB_EXTRANEOUS
                   : on == each * hebb_ranges_size(expected) ? HEBB_SUCCESS
                                                             : HEBB_MISSING;
    row[SPIKES] = (double)progress->spikes;
    row[COMPOUND] = (double)cue.index;
    row[COMPLETED] = count_on(engine, &cue.compound) == each * hebb_ranges_size(&cue.compound);
    hebb_ranges_free(&cells);
    free_cue(&cue);
}

static void add_reading(const Rules *rules, HebbRows rows, HebbNode *entry) {
    const int64_t bits = hebb_min(rows.count, rules->compounds);
    char *read = hebb_allocate(bits + 1, 1);
    int64_t wrong = 0;
    for (int64_t i = 0; i < bits; i++) {
        read[i] = hebb_row(rows, i)[COMPLETED] > 0 ? '1' : '0';
        wrong += read[i] != rules->message[i];
    }
    hebb_add_int(entry, "wrong_bits", wrong);
    hebb_add_string(entry, "message", read);
    free(read);
}

static void summarise(const HebbCondition *condition, HebbRows rows, HebbNode *entry) {
    const Rules *rules = condition->data;
    hebb_add_outcomes(entry, rows, OUTCOME);
    hebb_add_int(entry, "compounds", rules->compounds);
    hebb_add_int(entry, "cells", condition->setup.plan.network.total_cells);
    if (rules->message)
        add_reading(rules, rows, entry);
}

static void replay(const HebbTrial *trial, HebbNode *root) {
    Cue cue = draw_cue(trial);
    hebb_replay_stimulus(root, &cue.stimulated, &switching_on);
    free_cue(&cue);
}

const HebbStudy hebb_study_threshold = {
    .name = "threshold",
    .when = "cell.model=threshold",
    .columns = columns,
    .prepare = prepare,
    .run = run,
    .summarise = summarise,
    .replay = replay,
};
