/* The experiment of de Vries and van Slochteren (2008): after a stimulus, does a loop of rate cells
 * oscillate, or fade? */
#include <inttypes.h>

#include "base/fixed.h"
#include "models/loop/rate.h"
#include "models/loop/rhythm.h"
#include "study/study.h"

#define MOST_TRACE_VALUES 1e8

/* Activity starts at 0, and has reached its resting level by this step. */
enum { SETTLED_STEP = 20 };

enum {
    OUTCOME,
    FATE,
    PERIOD,
    OVERLAP,
    PEAK,
    SETTLED,
    BEFORE_STIMULUS,
    IGNITED_EARLY,
    AUTOCORRELATION,
    LAST_PEAK,
    SPIKES,
    WIDTH
};

static const char *const columns[] = {
    "outcome",         "fate",          "period",          "overlap",   "peak",   "settled",
    "before_stimulus", "ignited_early", "autocorrelation", "last_peak", "spikes", NULL};

typedef struct {
    int64_t steps, window, assemblies, stimulus_step;
    HebbFate expected;
    bool excites_first, by_success;
} Rules;

static HebbStatus prepare(HebbCondition *condition) {
    const HebbNode *root = condition->job->root, *trials = hebb_get(root, "trials");
    const HebbPlan *plan = &condition->setup.plan;
    if (!condition->given)
        return hebb_fail_at(trials->place, "trials has no cases; add, say, cases = ( { name = \"growth\"; "
                                           "expect = \"oscillation\"; } );");
    for (int64_t i = 0; i < plan->schedule.stimulus_count; i++)
        if (plan->schedule.stimuli[i].cells->count == 0)
            return hebb_fail_at(hebb_get(root, "stimuli")->place,
                                "a stimulus reaches no cell; give it primitives = 0, say");
    Rules *rules = condition->data = hebb_allocate(1, sizeof *rules);
    *rules = (Rules){
        .steps = condition->job->steps,
        .window = hebb_get_int(trials, "window"),
        .assemblies = hebb_int_or(root, "network.wiring.assemblies", plan->network.primitives),
        .stimulus_step = plan->schedule.stimulus_count > 0 ? plan->schedule.stimuli[0].steps.first : 0,
        .expected = hebb_is(condition->given, "expect", "oscillation") ? HEBB_OSCILLATING : HEBB_EXTINCT,
        .excites_first = hebb_get_real(root, "cell.excitatory_threshold.mean") <=
                         hebb_get_real(root, "cell.inhibitory_threshold.mean"),
        .by_success = hebb_is(root, "evolve.fitness", "success"),
    };
    if (rules->stimulus_step + rules->window > rules->steps)
        return hebb_fail_at(hebb_get(root, "steps")->place,
                            "a trial is judged on its last %" PRId64 " steps, which must not begin before "
                            "the stimulus; raise steps to %" PRId64 ", or lower trials.window",
                            rules->window, rules->stimulus_step + rules->window);
    if ((double)rules->steps * (double)rules->assemblies > MOST_TRACE_VALUES)
        return hebb_fail_at(trials->place,
                            "steps times assemblies is more than %.0e, which is the limit for a trial; use "
                            "fewer, or \"hebbsim run\"",
                            MOST_TRACE_VALUES);
    return HEBB_OK;
}

/* Adds this rank's part of each assembly's activity. */
static void add_activity(const HebbEngine *engine, int64_t assemblies, int64_t *totals) {
    const HebbDomain *domain = hebb_engine_domain(engine);
    const HebbNetwork *network = domain->network;
    for (int64_t p = 0; p < domain->primitives; p++) {
        const int32_t *activities = hebb_engine_state(engine, p * network->tiles, HEBB_RATE_ACTIVITY);
        int64_t total = 0;
        for (int64_t i = 0; i < network->cells; i++)
            total += activities[i];
        totals[hebb_domain_primitive(domain, p) / (network->primitives / assemblies)] += total;
    }
}

/* Runs to the end, and returns the means of a HebbTrace in a new array. The ranks sum them only once. */
static double *record_means(HebbEngine *engine, const Rules *rules) {
    const HebbDomain *domain = hebb_engine_domain(engine);
    const int64_t count = rules->steps * rules->assemblies,
                  cells = domain->network->total_cells / rules->assemblies;
    int64_t *totals = hebb_allocate(count, sizeof *totals);
    for (int64_t step = 0; step < rules->steps; step++) {
        hebb_engine_step(engine, NULL);
        add_activity(engine, rules->assemblies, totals + step * rules->assemblies);
    }
    hebb_team_sum(&domain->team, totals, count);
    double *means = hebb_allocate(count, sizeof *means);
    for (int64_t i = 0; i < count; i++)
        means[i] = hebb_from_fixed(totals[i]) / (double)cells;
    free(totals);
    return means;
}

static void run(const HebbTrial *trial, double *row) {
    const Rules *rules = trial->condition->data;
    HebbEngine *engine = hebb_trial_engine(trial);
    double *means = record_means(engine, rules);
    const HebbTrace trace = {means, rules->steps, rules->assemblies};
    const HebbRhythm rhythm = hebb_trace_rhythm(trace, rules->window);
    row[OUTCOME] = rhythm.fate == rules->expected ? HEBB_SUCCESS
                   : rhythm.fate == HEBB_EXTINCT  ? HEBB_MISSING
                                                  : HEBB_EXTRANEOUS;
    row[FATE] = rhythm.fate;
    row[PERIOD] = rhythm.period;
    row[OVERLAP] = rhythm.overlap;
    row[PEAK] = hebb_trace_highest(trace, 0, rules->steps);
    row[SETTLED] = means[hebb_min(SETTLED_STEP, rules->stimulus_step) * rules->assemblies];
    row[BEFORE_STIMULUS] = means[rules->stimulus_step * rules->assemblies];
    row[IGNITED_EARLY] = hebb_trace_highest(trace, 0, rules->stimulus_step + 1) >= HEBB_IGNITED;
    row[AUTOCORRELATION] = hebb_trace_autocorrelation(trace, rules->window);
    row[LAST_PEAK] = hebb_trace_last_peak(trace, rules->window / 4);
    row[SPIKES] = (double)hebb_engine_progress(engine)->spikes;
    free(means);
}

static void summarise(const HebbCondition *condition, HebbRows rows, HebbNode *entry) {
    (void)condition;
    hebb_add_outcomes(entry, rows, OUTCOME);
    hebb_add_int(entry, "oscillating", hebb_count_value(rows, FATE, HEBB_OSCILLATING));
    hebb_add_int(entry, "extinct", hebb_count_value(rows, FATE, HEBB_EXTINCT));
    hebb_add_int(entry, "other", hebb_count_value(rows, FATE, HEBB_OTHER));
    hebb_add_int(entry, "ignited_early", hebb_count_value(rows, IGNITED_EARLY, true));
    hebb_add_mean(entry, "period", rows, PERIOD);
}

/* Equations A1 to A6 of the paper, with each term taken over all the cases that it applies to. */
static double paper_fitness(const HebbCondition *cases, HebbRows rows) {
    const double trials = (double)rows.count, settled = hebb_column_sum(rows, SETTLED),
                 before = hebb_column_sum(rows, BEFORE_STIMULUS);
    double growths = 0, autocorrelation = 0, last_peak = NAN;
    for (int64_t i = 0; i < rows.count; i++) {
        const bool should_grow = ((const Rules *)cases[i / cases->trials].data)->expected == HEBB_OSCILLATING;
        growths += should_grow;
        if (should_grow)
            autocorrelation += hebb_row(rows, i)[AUTOCORRELATION];
        else
            last_peak = fmax(last_peak, hebb_row(rows, i)[LAST_PEAK]);
    }
    const bool is_quiet = before <= 1.1 * settled,
               excites_first = ((const Rules *)cases->data)->excites_first;
    const double start = 1 - (before - settled) / trials, growth = autocorrelation / fmax(growths, 1),
                 extinction = isnan(last_peak) ? 0 : 1 - last_peak;
    return (start + (is_quiet ? growth + extinction : 0)) * (excites_first ? 1 : 0.1);
}

static double fitness(const HebbCondition *cases, HebbRows rows) {
    const double paper = paper_fitness(cases, rows);
    if (!((const Rules *)cases->data)->by_success)
        return paper;
    /* The paper's fitness breaks the ties: it is worth less than one success. */
    return ((double)hebb_count_value(rows, OUTCOME, HEBB_SUCCESS) + paper / 10) / (double)rows.count;
}

const HebbStudy hebb_study_loop = {
    .name = "loop",
    .when = "cell.model=rate",
    .columns = columns,
    .prepare = prepare,
    .run = run,
    .summarise = summarise,
    .fitness = fitness,
    .replay = hebb_replay_as_run,
};
