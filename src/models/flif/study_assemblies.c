/* The thesis's trials: stimulate some primitives, and see which ignite and which persist. */
#include <math.h>
#include <string.h>

#include "models/flif/cases.h"
#include "network/group.h"

#define REJECTED (-1e9)

enum {
    OUTCOME,
    ALTERNATIVE,
    IGNITED,
    IGNITION_STEP,
    SPIKES,
    WANTED_SPIKES,
    FINAL_SPIKES,
    CURVE_ERROR,
    WIDTH
};

static const char *const columns[] = {"outcome",       "alternative", "ignited",
                                      "ignition_step", "spikes",      "wanted_spikes",
                                      "final_spikes",  "curve_error", NULL};

typedef struct {
    int64_t steps, ignition, last_steps, alternatives;
    bool ends_early;
    enum { BY_FIRING, STRICTLY, BY_CURVE, BY_SUCCESS } fitness;
    HebbCaseRules drawing;
    const HebbNode *curve;
    HebbStimulus stimulus; /* with no cells */
} Rules;

static HebbStatus read_curve(const HebbCondition *condition, Rules *rules) {
    rules->curve = hebb_find(condition->job->root, "evolve.curve");
    if (!rules->curve)
        return HEBB_OK;
    bool is_valid = rules->curve->kind == HEBB_NODE_LIST && rules->curve->count > 0 &&
                    rules->curve->count <= rules->steps;
    for (int64_t i = 0; is_valid && i < rules->curve->count; i++)
        is_valid = rules->curve->children[i]->kind == HEBB_NODE_NUMBER;
    return is_valid ? HEBB_OK
                    : hebb_fail_at(rules->curve->place,
                                   "evolve.curve must be a list of numbers, with at most one for each step");
}

static HebbStatus prepare(HebbCondition *condition) {
    const HebbNode *root = condition->job->root, *trials = hebb_get(root, "trials");
    const HebbPlan *plan = &condition->setup.plan;

    if (!condition->given)
        return hebb_fail_at(trials->place, "trials has no cases; add, say, cases = ( { name = \"pair\"; "
                                           "members = 2; expect = \"compound\"; } );");
    Rules *rules = condition->data = hebb_allocate(1, sizeof *rules);
    rules->steps = condition->job->steps;
    rules->ignition = hebb_get_int(trials, "ignition");
    rules->last_steps = hebb_min(hebb_get_int(trials, "last_steps"), rules->steps);
    rules->fitness = hebb_choice(root, "evolve.fitness", "firing strict curve");
    /* Two kinds of fitness count the spikes that follow a false ignition. */
    rules->ends_early =
        hebb_get_bool(trials, "end_early") && rules->fitness != BY_FIRING && rules->fitness != BY_CURVE;
    rules->stimulus = hebb_case_stimulus(&plan->schedule);
    HebbCase drawn = {0};
    HebbStatus status = hebb_case_read(condition, &rules->drawing);
    if (status == HEBB_OK)
        status = hebb_case_draw(&rules->drawing, 0, &drawn);
    rules->alternatives = drawn.alternative_count;
    hebb_case_free(&drawn);
    return status == HEBB_OK ? read_curve(condition, rules) : status;
}

/* The primitives that are followed one by one:
 * those that may fire, or in a ring all, since they share cells. */
typedef struct {
    const Rules *rules;
    const HebbCase *drawn;
    HebbRanges allowed;
    int64_t *primitives, count;
    int64_t *spikes; /* of each on this step; then whether any other primitive ignited */
    int64_t *last_spikes;
    double *ignited_at;
    bool is_extraneous;
} Score;

static Score start_score(const HebbNetwork *network, const Rules *rules, const HebbCase *drawn) {
    Score score = {.rules = rules, .drawn = drawn};
    for (int64_t i = 0; i < drawn->alternative_count; i++)
        hebb_ranges_unite(&score.allowed, &drawn->alternatives[i]);
    HebbRange all = {.first = 0, .end = network->primitives};
    const HebbRanges followed =
        network->shared_cells > 0 ? (HebbRanges){.ranges = &all, .count = 1} : score.allowed;
    score.primitives = hebb_ranges_list(&followed);
    score.count = hebb_ranges_size(&followed);
    score.spikes = hebb_allocate(score.count + 1, sizeof *score.spikes);
    score.last_spikes = hebb_allocate(score.count, sizeof *score.last_spikes);
    score.ignited_at = hebb_allocate(score.count, sizeof *score.ignited_at);
    for (int64_t i = 0; i < score.count; i++)
        score.ignited_at[i] = INFINITY;
    return score;
}

static void free_score(Score *score) {
    hebb_ranges_free(&score->allowed);
    free(score->primitives);
    free(score->spikes);
    free(score->last_spikes);
    free(score->ignited_at);
}

static void count_spikes(Score *score, const HebbDomain *domain, const HebbSpikes *spikes) {
    const HebbNetwork *network = domain->network;
    memset(score->spikes, 0, (size_t)(score->count + 1) * sizeof *score->spikes);
    for (HebbActivity at = {0}; hebb_spikes_next_primitive(spikes, network, &at);) {
        const int64_t place =
            hebb_lower_bound(score->primitives, score->count, sizeof at.primitive, at.primitive);
        if (place < score->count && score->primitives[place] == at.primitive)
            score->spikes[place] += at.count;
        else
            score->spikes[score->count] |= at.count >= score->rules->ignition;
    }
    for (int64_t i = 0; network->shared_cells > 0 && i < spikes->own; i++) {
        const HebbFiring *firing = hebb_spikes_at(spikes, i);
        const int64_t before = (hebb_tile_primitive(network, firing->tile) + score->count - 1) % score->count;
        for (int w = 0; w < network->words; w++)
            score->spikes[before] += __builtin_popcountll(
                firing->masks[w] &
                hebb_span_word(w, 0, network->shared_cells - hebb_tile_offset(network, firing->tile)));
    }
    hebb_team_sum(&domain->team, score->spikes, score->count + 1);
}

static void score_step(Score *score, const HebbEngine *engine, double *row) {
    const Rules *rules = score->rules;
    const int64_t step = hebb_engine_spikes(engine)->step, spikes = hebb_engine_spikes(engine)->total;
    const bool is_late = step >= rules->steps - rules->last_steps;
    count_spikes(score, hebb_engine_domain(engine), hebb_engine_spikes(engine));
    score->is_extraneous |= score->spikes[score->count] > 0;
    for (int64_t i = 0; i < score->count; i++) {
        const bool ignites = score->spikes[i] >= rules->ignition,
                   is_allowed = hebb_ranges_contain(&score->allowed, score->primitives[i]);
        if (ignites)
            score->ignited_at[i] = fmin(score->ignited_at[i], (double)step);
        if (is_late)
            score->last_spikes[i] += score->spikes[i];
        if (is_allowed)
            row[WANTED_SPIKES] += (double)score->spikes[i];
        score->is_extraneous |= ignites && !is_allowed;
    }
    row[SPIKES] += (double)spikes;
    if (is_late)
        row[FINAL_SPIKES] += (double)spikes / (double)rules->last_steps;
    if (step < hebb_item_count(rules->curve)) {
        const double error = (double)spikes - rules->curve->children[step]->number.real;
        row[CURVE_ERROR] += error * error / (double)rules->curve->count;
    }
}

static void judge(const Score *score, double *row) {
    bool fits_none = true;
    row[ALTERNATIVE] = -1;
    row[IGNITION_STEP] = INFINITY;
    for (int64_t a = 0; a < score->drawn->alternative_count; a++) {
        bool lacks = false, exceeds = false;
        double ignited_at = 0;
        for (int64_t i = 0; i < score->count; i++) {
            const bool persists = score->last_spikes[i] >= score->rules->ignition * score->rules->last_steps;
            const bool is_expected =
                hebb_ranges_contain(&score->drawn->alternatives[a], score->primitives[i]);
            lacks |= is_expected && !persists;
            exceeds |= !is_expected && persists;
            if (is_expected)
                ignited_at = fmax(ignited_at, score->ignited_at[i]);
        }
        fits_none &= exceeds;
        if (!lacks && !exceeds && !score->is_extraneous)
            row[ALTERNATIVE] = (double)a;
        if (score->drawn->alternatives[a].count > 0)
            row[IGNITION_STEP] = fmin(row[IGNITION_STEP], ignited_at);
    }
    row[OUTCOME] = score->is_extraneous || fits_none ? HEBB_EXTRANEOUS
                   : row[ALTERNATIVE] >= 0           ? HEBB_SUCCESS
                                                     : HEBB_MISSING;
    row[IGNITED] = !isinf(row[IGNITION_STEP]);
    if (isinf(row[IGNITION_STEP]))
        row[IGNITION_STEP] = NAN;
}

static void run(const HebbTrial *trial, double *row) {
    const Rules *rules = trial->condition->data;
    const HebbPlan *plan = &trial->condition->setup.plan;
    HebbEngine *engine = hebb_trial_engine(trial);
    const HebbProgress *progress = hebb_engine_progress(engine);
    HebbCase drawn;
    HebbRanges cells = {0};
    HebbStimulus stimulus = rules->stimulus;
    hebb_case_draw(&rules->drawing, trial->seed, &drawn);
    hebb_group_of_assemblies(&plan->network, &drawn.stimulated, &cells);
    stimulus.cells = &cells;
    if (cells.count > 0)
        hebb_engine_stimulate_only(engine, &stimulus);
    const bool can_rest = cells.count > 0 && plan->schedule.spontaneous.probability == 0 && !rules->curve;
    Score score = start_score(&plan->network, rules, &drawn);
    while (progress->step < rules->steps && !(rules->ends_early && score.is_extraneous)) {
        hebb_engine_step(engine, NULL);
        score_step(&score, engine, row);
        if (can_rest && progress->step >= stimulus.steps.end && progress->sums.spikes == 0 &&
            hebb_engine_is_at_rest(engine))
            break;
    }
    judge(&score, row);
    free_score(&score);
    hebb_ranges_free(&cells);
    hebb_case_free(&drawn);
}

/* With several alternatives, a trial is also extraneous if two of them persist,
 * and has then run its course. */
static double is_cut_short(const HebbCondition *condition, const double *row) {
    const Rules *rules = condition->data;
    return rules->ends_early && row[OUTCOME] == HEBB_EXTRANEOUS &&
           (rules->alternatives <= 1 || row[FINAL_SPIKES] < (double)rules->ignition);
}

static void summarise(const HebbCondition *condition, HebbRows rows, HebbNode *entry) {
    const Rules *rules = condition->data;
    hebb_add_outcomes(entry, rows, OUTCOME);
    hebb_add_int(entry, "ignited", hebb_count_value(rows, IGNITED, 1));
    hebb_add_mean(entry, "ignition_step", rows, IGNITION_STEP);
    hebb_add_mean(entry, "final_spikes", rows, FINAL_SPIKES);
    int64_t cut_short = 0;
    for (int64_t i = 0; i < rows.count; i++)
        cut_short += (int64_t)is_cut_short(condition, hebb_row(rows, i));
    hebb_add_int(entry, "cut_short", cut_short);
    if (cut_short > 0)
        hebb_warn("some trials were cut short at a false ignition, so their final_spikes is not that of a "
                  "silent network; "
                  "cut_short counts them, and trials.end_early = false lets them run on");
    HebbNode *survivors = rules->alternatives > 1 ? hebb_add_list(entry, "alternatives") : NULL;
    for (int64_t a = 0; survivors && a < rules->alternatives; a++)
        hebb_add_int(survivors, NULL, hebb_count_value(rows, ALTERNATIVE, (double)a));
}

static const char *diagnose(const HebbCondition *condition, HebbRows rows) {
    const Rules *rules = condition->data;
    int64_t silent = 0;
    for (int64_t i = 0; i < rows.count; i++)
        silent += hebb_row(rows, i)[OUTCOME] == HEBB_MISSING &&
                  hebb_row(rows, i)[FINAL_SPIKES] < (double)rules->ignition;
    return hebb_diagnose_cues(rows.count, silent, hebb_count_value(rows, OUTCOME, HEBB_EXTRANEOUS));
}

/* Firing breaks the ties between equal shares of successes, and leads the way while there are none. Even one
 * stray spike weighs heavily: it shows a candidate that is close to a false ignition. */
static double success_fitness(const HebbCondition *condition, const double *row) {
    const double stray = row[SPIKES] - row[WANTED_SPIKES],
                 most = (double)condition->setup.plan.network.total_cells *
                        (double)((const Rules *)condition->data)->steps;
    return (row[OUTCOME] == HEBB_SUCCESS) +
           (row[WANTED_SPIKES] / most - fmax(stray, 0) / (fabs(stray) + 1)) / 100;
}

/* In spikes for each cell of a primitive and each step, so that fitness has one scale. */
static double firing_fitness(const HebbCondition *condition, const double *row) {
    return (2 * row[WANTED_SPIKES] - row[SPIKES]) /
           (double)(condition->setup.plan.network.cells * ((const Rules *)condition->data)->steps);
}

static double fitness(const HebbCondition *cases, HebbRows rows) {
    const Rules *rules = cases->data;
    const int64_t rejected =
        rules->fitness == STRICTLY ? hebb_count_value(rows, OUTCOME, HEBB_EXTRANEOUS) : 0;
    double sum = 0;
    for (int64_t i = 0; i < rows.count; i++) {
        const HebbCondition *condition = &cases[i / cases->trials];
        const double *row = hebb_row(rows, i);
        sum += rules->fitness == BY_CURVE     ? -row[CURVE_ERROR]
               : rules->fitness == BY_SUCCESS ? success_fitness(condition, row)
                                              : firing_fitness(condition, row);
    }
    return rejected > 0 ? REJECTED - (double)rejected : sum / (double)rows.count;
}

static void replay(const HebbTrial *trial, HebbNode *root) {
    const Rules *rules = trial->condition->data;
    HebbCase drawn;
    hebb_case_draw(&rules->drawing, trial->seed, &drawn);
    if (drawn.stimulated.count > 0)
        hebb_replay_stimulus(root, &drawn.stimulated, &rules->stimulus);
    hebb_case_free(&drawn);
}

static void release(void *rules) {
    hebb_case_free(&((Rules *)rules)->drawing.listed);
}

const HebbStudy hebb_study_assemblies = {
    .name = "assemblies",
    .when = "cell.model=flif",
    .columns = columns,
    .prepare = prepare,
    .release = release,
    .run = run,
    .summarise = summarise,
    .derived_column = "cut_short",
    .derive = is_cut_short,
    .diagnose = diagnose,
    .fitness = fitness,
    .replay = replay,
};
