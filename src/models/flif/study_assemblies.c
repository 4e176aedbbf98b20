/* The thesis's trials: stimulate some primitives, and see which ignite and which persist. */
#include <math.h>
#include <string.h>

#include "base/fixed.h"
#include "network/group.h"
#include "models/flif/cases.h"

#define REJECTED (-1e9)

enum { SUCCESS, MISSING, EXTRANEOUS };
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

static bool has_fitness(const HebbNode *root, const char *kind) {
    return hebb_find(root, "evolve") && strcmp(hebb_get_string(root, "evolve.fitness"), kind) == 0;
}

/* These two kinds of fitness count the spikes that follow a false ignition. */
static bool needs_whole_trials(const HebbNode *root) {
    return has_fitness(root, "firing") || has_fitness(root, "curve");
}

static HebbStatus prepare(HebbCondition *condition) {
    const HebbNode *root = condition->job->root, *trials = hebb_get(root, "trials");
    const HebbPlan *plan = &condition->setup.plan;
    if (!hebb_find(trials, "ignition"))
        return hebb_fail_at(trials->place,
                            "this job does not say what a trial of the %s model should do; see that model's "
                            "page in the manual",
                            plan->model->name);
    if (!condition->given)
        return hebb_fail_at(trials->place, "trials has no cases; add, say, cases = ( { name = \"pair\"; "
                                           "members = 2; expect = \"compound\"; } );");
    Rules *rules = condition->data = hebb_allocate(1, sizeof *rules);
    rules->steps = hebb_get_int(root, "steps");
    rules->ignition = hebb_get_int(trials, "ignition");
    rules->last_steps = hebb_min(hebb_get_int(trials, "last_steps"), rules->steps);
    rules->ends_early = hebb_get_bool(trials, "end_early") && !needs_whole_trials(root);
    /* The job's first stimulus gives the timing and the probability; failing that, the thesis does. */
    rules->stimulus = (HebbStimulus){
        .steps = {.first = 0, .end = 10}, .probability = 0.4, .strength = HEBB_ONE, .redraw = true};
    for (int64_t i = 0; i < plan->schedule.stimulus_count; i++)
        if (plan->schedule.stimuli[i].id == 0)
            rules->stimulus = plan->schedule.stimuli[i];
    HebbCase drawn;
    const HebbStatus status = hebb_case_draw(condition, 0, &drawn);
    rules->alternatives = drawn.alternative_count;
    hebb_case_free(&drawn);
    return status == HEBB_OK ? read_curve(condition, rules) : status;
}

/* The primitives that are followed one by one: those that may fire, or in a ring all, since they share cells.
 */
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
        for (int64_t j = 0; j < drawn->alternatives[i].count; j++)
            hebb_ranges_add(&score.allowed, drawn->alternatives[i].ranges[j].first,
                            drawn->alternatives[i].ranges[j].end);
    hebb_ranges_sort(&score.allowed);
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

static void count_spikes(Score *score, const HebbEngine *engine) {
    const HebbNetwork *network = engine->network;
    memset(score->spikes, 0, (size_t)(score->count + 1) * sizeof *score->spikes);
    for (int64_t i = 0, previous = -1, spikes = 0; i < engine->spikes.own; i++) {
        const HebbFiring *firing = hebb_spikes_at(&engine->spikes, i);
        const int64_t primitive = hebb_tile_primitive(network, firing->tile),
                      fired = hebb_count_bits(firing->masks, network->words);
        const int64_t place = hebb_lower_bound(score->primitives, score->count, sizeof primitive, primitive);
        spikes = (primitive == previous ? spikes : 0) + fired;
        previous = primitive;
        if (place < score->count && score->primitives[place] == primitive)
            score->spikes[place] += fired;
        else
            score->spikes[score->count] |= spikes >= score->rules->ignition;
        for (int w = 0; network->shared_cells > 0 && w < network->words; w++)
            score->spikes[(primitive + score->count - 1) % score->count] += __builtin_popcountll(
                firing->masks[w] &
                hebb_span_word(w, 0, network->shared_cells - hebb_tile_offset(network, firing->tile)));
    }
    hebb_team_sum(&engine->team, score->spikes, score->count + 1);
}

static void score_step(Score *score, const HebbEngine *engine, double *row) {
    const Rules *rules = score->rules;
    const int64_t step = engine->progress.step - 1, spikes = engine->progress.sums.spikes;
    const bool is_late = step >= rules->steps - rules->last_steps;
    count_spikes(score, engine);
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
    row[OUTCOME] = score->is_extraneous || fits_none ? EXTRANEOUS : row[ALTERNATIVE] >= 0 ? SUCCESS : MISSING;
    row[IGNITED] = !isinf(row[IGNITION_STEP]);
    if (isinf(row[IGNITION_STEP]))
        row[IGNITION_STEP] = NAN;
}

static void run(const HebbTrial *trial, double *row) {
    const Rules *rules = trial->condition->data;
    HebbEngine *engine = hebb_trial_engine(trial);
    HebbCase drawn;
    HebbRanges cells = {0};
    HebbStimulus stimulus = rules->stimulus;
    hebb_case_draw(trial->condition, trial->seed, &drawn);
    hebb_group_of_assemblies(engine->network, &drawn.stimulated, &cells);
    stimulus.cells = &cells;
    engine->input.follows_schedule = cells.count == 0;
    hebb_stimuli_add(&engine->input, &stimulus);
    const bool can_rest =
        cells.count > 0 && engine->plan->schedule.spontaneous.probability == 0 && !rules->curve;
    Score score = start_score(engine->network, rules, &drawn);
    while (engine->progress.step < rules->steps && !(rules->ends_early && score.is_extraneous)) {
        hebb_engine_step(engine);
        score_step(&score, engine, row);
        if (can_rest && engine->progress.step >= stimulus.steps.end && engine->progress.sums.spikes == 0 &&
            hebb_engine_is_at_rest(engine))
            break;
    }
    judge(&score, row);
    free_score(&score);
    hebb_ranges_free(&cells);
    hebb_case_free(&drawn);
}

static int64_t count_rows(const double *rows, int64_t count, int column, int64_t value) {
    int64_t found = 0;
    for (int64_t i = 0; i < count; i++)
        found += rows[i * WIDTH + column] == (double)value;
    return found;
}

static void summarise(const HebbCondition *condition, const double *rows, int64_t count, HebbNode *entry) {
    const Rules *rules = condition->data;
    hebb_add_int(entry, "success", count_rows(rows, count, OUTCOME, SUCCESS));
    hebb_add_int(entry, "missing", count_rows(rows, count, OUTCOME, MISSING));
    hebb_add_int(entry, "extraneous", count_rows(rows, count, OUTCOME, EXTRANEOUS));
    hebb_add_share(entry, "success_share", count_rows(rows, count, OUTCOME, SUCCESS), count);
    hebb_add_int(entry, "ignited", count_rows(rows, count, IGNITED, 1));
    hebb_add_mean(entry, "ignition_step", rows + IGNITION_STEP, count, WIDTH);
    hebb_add_mean(entry, "final_spikes", rows + FINAL_SPIKES, count, WIDTH);
    HebbNode *survivors = rules->alternatives > 1 ? hebb_add_list(entry, "alternatives") : NULL;
    for (int64_t a = 0; survivors && a < rules->alternatives; a++)
        hebb_add_int(survivors, NULL, count_rows(rows, count, ALTERNATIVE, a));
}

/* Firing breaks the ties between equal shares of successes, and leads the way while there are none. Even one
 * stray spike weighs heavily: it shows a candidate that is close to a false ignition. */
static double success_fitness(const HebbCondition *condition, const double *row) {
    const double stray = row[SPIKES] - row[WANTED_SPIKES],
                 most = (double)condition->setup.plan.network.total_cells *
                        (double)((const Rules *)condition->data)->steps;
    return (row[OUTCOME] == SUCCESS) + (row[WANTED_SPIKES] / most - fmax(stray, 0) / (fabs(stray) + 1)) / 100;
}

/* In spikes for each cell of a primitive and each step, so that fitness has one scale. */
static double firing_fitness(const HebbCondition *condition, const double *row) {
    return (2 * row[WANTED_SPIKES] - row[SPIKES]) /
           (double)(condition->setup.plan.network.cells * ((const Rules *)condition->data)->steps);
}

static double fitness(const HebbCondition *cases, int64_t count, const double *rows) {
    const HebbNode *root = cases->job->root;
    const bool by_curve = has_fitness(root, "curve"), by_success = has_fitness(root, "success"),
               is_strict = has_fitness(root, "strict");
    double sum = 0, rejected = 0;
    for (const HebbCondition *condition = cases; condition < cases + count; condition++) {
        for (int64_t i = 0; i < condition->trials; i++, rows += WIDTH) {
            sum += by_curve     ? -rows[CURVE_ERROR]
                   : by_success ? success_fitness(condition, rows)
                                : firing_fitness(condition, rows);
            rejected += is_strict && rows[OUTCOME] == EXTRANEOUS;
        }
    }
    return rejected > 0 ? REJECTED - rejected : sum / (double)(count * cases->trials);
}

static void replay(const HebbTrial *trial, HebbNode *root) {
    const HebbStimulus *stimulus = &((const Rules *)trial->condition->data)->stimulus;
    HebbCase drawn;
    hebb_case_draw(trial->condition, trial->seed, &drawn);
    if (drawn.stimulated.count > 0) {
        hebb_node_remove(root, "training");
        HebbNode *group = hebb_add_group(hebb_add_list(root, "stimuli"), NULL),
                 *primitives = hebb_add_list(group, "primitives");
        for (int64_t i = 0; i < drawn.stimulated.count; i++)
            for (int64_t p = drawn.stimulated.ranges[i].first; p < drawn.stimulated.ranges[i].end; p++)
                hebb_add_int(primitives, NULL, p);
        hebb_add_int(group, "start", stimulus->steps.first);
        hebb_add_int(group, "steps", stimulus->steps.end - stimulus->steps.first);
        hebb_add_real(group, "probability", stimulus->probability);
        hebb_add_bool(group, "redraw", stimulus->redraw);
    }
    hebb_case_free(&drawn);
}

const HebbStudy hebb_study_assemblies = {
    .name = "assemblies",
    .columns = columns,
    .prepare = prepare,
    .release = free,
    .run = run,
    .summarise = summarise,
    .fitness = fitness,
    .replay = replay,
};
