/* The thesis's trials with many cues at once, each in a compound of its own. A cue succeeds if all that it
 * should ignite persists. Each other primitive that ignites is a stray, and counts as one more failure. */
#include "models/flif/cases.h"
#include "models/learned/probe.h"

enum { CUES, SUCCESS, DIED, STRAYS, SPIKES, WIDTH };
enum { TRIES_FOR_EACH_CUE = 100 };

static const char *const columns[] = {"cues", "success", "died", "strays", "spikes", NULL};

typedef struct {
    HebbProbe probe;
    HebbCaseRules drawing;
    int64_t cues;
} Rules;

static HebbStatus prepare(HebbCondition *condition) {
    const HebbNode *at_once = hebb_get(condition->job->root, "trials.at_once"), *given = condition->given;
    const HebbLayout *layout = &condition->setup.plan.network.layout;
    Rules *rules = condition->data = hebb_allocate(1, sizeof *rules);
    rules->cues = at_once->number.whole;
    HebbStatus status = given ? hebb_case_read(condition, &rules->drawing) : HEBB_OK;
    if (status == HEBB_OK && (rules->drawing.members == 0 || rules->drawing.listed.alternative_count > 0))
        return hebb_fail_at(
            given ? given->place : at_once->place,
            "with at_once, give each case members, and expect \"stimulated\" or \"compound\"");
    HebbCase drawn = {0};
    if (status == HEBB_OK)
        status = hebb_case_draw(&rules->drawing, 0, &drawn);
    hebb_case_free(&drawn);
    if (status == HEBB_OK &&
        rules->cues > hebb_min(layout->compounds, layout->primitives / layout->max_members))
        return hebb_fail_at(at_once->place,
                            "the network has fewer separate compounds than at_once; lower it");
    return status == HEBB_OK ? hebb_probe_read(condition, condition->job->steps, &rules->probe) : status;
}

/* The cues of one trial. No two expect the same primitive. */
typedef struct {
    int64_t count;
    int64_t *cue_of; /* each primitive that is expected, counted from 1 */
    int64_t *stimulated, stimulated_count;
} Cues;

static void add_if_separate(Cues *cues, const HebbCase *drawn) {
    const int64_t size = hebb_ranges_size(drawn->alternatives);
    int64_t *expected = hebb_ranges_list(drawn->alternatives);
    bool is_separate = true;
    for (int64_t i = 0; i < size; i++)
        is_separate &= cues->cue_of[expected[i]] == 0;
    cues->count += is_separate;
    for (int64_t i = 0; is_separate && i < size; i++) {
        cues->cue_of[expected[i]] = cues->count;
        if (hebb_ranges_contain(&drawn->stimulated, expected[i]))
            cues->stimulated[cues->stimulated_count++] = expected[i];
    }
    free(expected);
}

/* A crowded network may have room for fewer than were asked for. */
static Cues draw_cues(const Rules *rules, uint64_t seed) {
    Cues cues = {.cue_of = hebb_allocate(rules->drawing.layout->primitives, sizeof(int64_t)),
                 .stimulated = hebb_allocate(rules->cues * rules->drawing.members, sizeof(int64_t))};
    for (int64_t i = 0; i < TRIES_FOR_EACH_CUE * rules->cues && cues.count < rules->cues; i++) {
        HebbCase drawn;
        hebb_case_draw(&rules->drawing, hebb_derive_seed(seed, HEBB_PURPOSE('c', 'u', 'e', 's'), 0, i),
                       &drawn);
        add_if_separate(&cues, &drawn);
        hebb_case_free(&drawn);
    }
    return cues;
}

/* A cue has died if none of its primitives persists. */
static void judge(const Rules *rules, const Cues *cues, const HebbResponse *response, double *row) {
    enum { FADES = 1, PERSISTS = 2 };
    int *fates = hebb_allocate(cues->count + 1, sizeof *fates);
    for (int64_t p = 0; p < rules->drawing.layout->primitives; p++) {
        fates[cues->cue_of[p]] |= hebb_persists(&rules->probe, response, p) ? PERSISTS : FADES;
        row[STRAYS] += cues->cue_of[p] == 0 && response->ignitions[p] > 0;
    }
    for (int64_t cue = 1; cue <= cues->count; cue++) {
        row[SUCCESS] += fates[cue] == PERSISTS;
        row[DIED] += fates[cue] == FADES;
    }
    free(fates);
}

static void run(const HebbTrial *trial, double *row) {
    const Rules *rules = trial->condition->data;
    const HebbNetwork *network = &trial->condition->setup.plan.network;
    const Cues cues = draw_cues(rules, trial->seed);
    HebbResponse response = hebb_response_create(network);
    hebb_probe(hebb_trial_engine(trial), &rules->probe, trial->seed, cues.stimulated, cues.stimulated_count,
               &response);
    judge(rules, &cues, &response, row);
    row[CUES] = (double)cues.count;
    row[SPIKES] = (double)response.spikes;
    free(cues.cue_of);
    free(cues.stimulated);
    hebb_response_free(&response);
}

static void summarise(const HebbCondition *condition, HebbRows rows, HebbNode *entry) {
    (void)condition;
    int64_t sums[WIDTH];
    for (int column = 0; column < WIDTH; column++)
        sums[column] = (int64_t)hebb_column_sum(rows, column);
    hebb_add_int(entry, "cues", sums[CUES]);
    hebb_add_int(entry, "success", sums[SUCCESS]);
    hebb_add_int(entry, "missing", sums[CUES] - sums[SUCCESS]);
    hebb_add_int(entry, "strays", sums[STRAYS]);
    hebb_add_share(entry, "success_share", sums[SUCCESS], sums[CUES] + sums[STRAYS]);
}

static const char *diagnose(const HebbCondition *condition, HebbRows rows) {
    (void)condition;
    return hebb_diagnose_cues((int64_t)hebb_column_sum(rows, CUES), (int64_t)hebb_column_sum(rows, DIED),
                              (int64_t)hebb_column_sum(rows, STRAYS));
}

static double fitness(const HebbCondition *cases, HebbRows rows) {
    (void)cases;
    return hebb_column_sum(rows, SUCCESS) / (hebb_column_sum(rows, CUES) + hebb_column_sum(rows, STRAYS));
}

static void release(void *rules) {
    hebb_case_free(&((Rules *)rules)->drawing.listed);
}

const HebbStudy hebb_study_at_once = {
    .name = "at-once",
    .when = "trials.at_once",
    .columns = columns,
    .prepare = prepare,
    .release = release,
    .run = run,
    .summarise = summarise,
    .diagnose = diagnose,
    .fitness = fitness,
};
