#include "synapses/set_plan.h"

#include <string.h>

#include "config/limits.h"
#include "network/windows.h"

#define MOST_CACHED_SYNAPSES 5e5 /* of a sparse projection whose rows are faster than its windows */
#define LEAST_REAL_WEIGHT 1e-8   /* which the sums hold to 2% */
#define MOST_DRAWN_SYNAPSES 1e8  /* that are stored just to save drawing their weights on each spike */

/* Blocks pay when a sender has this many synapses in each tile, or when there are few tiles. */
enum { DENSE_ROW = 32, FEWEST_SPARSE_CELLS = 4096 };

static void keep_common(HebbRanges *steps, const HebbRanges *others) {
    HebbRanges common = {0};
    for (const HebbRange *range = steps->ranges; range < HEBB_END(steps->ranges, steps->count); range++)
        for (int64_t i = hebb_ranges_find(others, range->first);
             i < others->count && others->ranges[i].first < range->end; i++)
            hebb_ranges_add(&common, hebb_max(range->first, others->ranges[i].first),
                            hebb_min(range->end, others->ranges[i].end));
    hebb_ranges_free(steps);
    *steps = common;
}

static void read_dynamics(const HebbNode *given, double step_ms, HebbSetPlan *own) {
    const HebbNode *short_term = hebb_find(given, "short_term");
    own->has_short_term = short_term;
    if (short_term)
        own->short_term = (HebbShortTerm){
            hebb_get_real(short_term, "U"), hebb_get_real(short_term, "tau_rec") / step_ms,
            hebb_get_real(short_term, "tau_facil") / step_ms, hebb_get_real(short_term, "tau_psc") / step_ms};
    own->normalising_interval = hebb_int_or(given, "normalise.every_steps", 0);
    own->normalised_total = hebb_real_or(given, "normalise.total", 0);
}

static HebbStatus read_changes(HebbSynapsePlan *plan, int index) {
    const HebbSet *set = &plan->network->sets[index];
    const HebbJob *job = plan->network->job;
    const HebbNode *learning = set->learning, *periods = hebb_find(learning, "periods");
    HebbSetLearning *way = &plan->learning.sets[index];
    HebbSetPlan *own = &plan->sets[index];
    if (set->projection)
        read_dynamics(set->projection->given, job->step_ms, own);
    if (learning && way->rule && way->rule->configure) {
        const HebbStatus status =
            way->rule->configure(learning, way->parameters = hebb_allocate(1, way->rule->parameter_bytes));
        if (status != HEBB_OK)
            return status;
    }
    if (way->rule || own->normalising_interval > 0)
        hebb_periods_read(periods, &own->steps);
    if (!periods && (hebb_find(job->root, "learning") || (way->rule && !learning)))
        keep_common(&own->steps, &plan->learning.steps);
    own->changes = own->steps.count > 0; /* even if it is shut, since a script may open it */
    if (set->projection)
        keep_common(&own->steps, &set->projection->open);
    own->rate = learning && way->rule && !way->rule->configure
                    ? hebb_to_fixed(hebb_real_or(set->projection->given, "learning.rate", 0))
                    : plan->learning.rate;
    const double receiver_delay = floor(hebb_real_or(learning, "receiver_delay_ms", 0) / job->step_ms + 0.5);
    if (learning && receiver_delay >= HEBB_MAX_DELAY)
        return hebb_fail_at(learning->place,
                            "receiver_delay_ms is %.0f steps, and must be below %d; shorten it",
                            receiver_delay, HEBB_MAX_DELAY);
    own->receiver_delay = (int64_t)receiver_delay;
    if (way->rule && way->rule->needs && (way->parameters || !way->rule->configure))
        own->needs = way->rule->needs(way->parameters);
    plan->any_set_changes |= own->changes;
    return HEBB_OK;
}

double hebb_set_least_weight(const HebbSynapsePlan *plan, int set) {
    return hebb_set_input(plan, set).is_real ? LEAST_REAL_WEIGHT : 1.0 / HEBB_ONE;
}

static HebbStatus check_projection(const HebbSynapsePlan *plan, int index) {
    const HebbSet *set = &plan->network->sets[index];
    const HebbProjection *projection = set->projection;
    const HebbLearningRule *rule = plan->learning.sets[index].rule;
    const HebbPlace place = projection->given->place;
    const double size = fmax(fabs(projection->weight.low), fabs(projection->weight.high)),
                 least = hebb_set_least_weight(plan, index);
    if (plan->graded)
        return hebb_fail_at(place, "graded cells take only plain projections, in a job without populations; "
                                   "remove this one's name, delay, periods and learning group");
    if (rule && !rule->needs)
        return hebb_fail_at(
            place,
            "the rule \"%s\" learns only in plain projections of a job without populations; choose another",
            rule->name);
    if (size > 0 && size < least)
        return hebb_fail_at(
            place,
            "weight is %s, and the cells of \"%s\" cannot hold one below %g; raise it, or check its unit",
            hebb_show_real(size).text, set->to->name, least);
    if (plan->sets[index].needs.inhibits && projection->weight.high > 0)
        return hebb_fail_at(
            place, "weight is %s, but under the rule \"%s\" every synapse inhibits; make it 0 or less",
            hebb_show_real(projection->weight.high).text, projection->learning_rule);
    return HEBB_OK;
}

/* With every sender firing at once. Synapses from a file are checked when they are stored. */
static HebbStatus check_sums(const HebbSynapsePlan *plan, const HebbPopulation *population) {
    double sum = 0;
    for (int index = 0; index < plan->network->set_count; index++) {
        const HebbSet *set = &plan->network->sets[index];
        if (!set->projection || set->is_imported || set->to != population)
            continue;
        const HebbSpread weight = set->projection->weight;
        sum += fmin(set->senders,
                    2 * set->synapses / fmax(1, (double)hebb_ranges_size(&set->projection->to)) + 1000) *
               fmax(fmax(-weight.low, weight.high), plan->sets[index].needs.most_weight);
        if (sum > HEBB_MOST_INPUT)
            return hebb_fail_at(set->projection->given->place,
                                "with this projection the weights into a cell of \"%s\" can add up to %.3g, "
                                "and the limit is %g; use a smaller weight",
                                population->name, sum, HEBB_MOST_INPUT);
    }
    return HEBB_OK;
}

bool hebb_set_can_be_in_rows(const HebbSynapsePlan *plan, int index) {
    const HebbLearningRule *rule = plan->learning.sets[index].rule;
    const bool *classes = plan->learning.classes;
    if (plan->graded || plan->network->sets[index].senders == 0 || (rule && !rule->needs))
        return false;
    return index != HEBB_SET_WIRING ||
           (!plan->pathway && !plan->network->lesion.is_given &&
            (!rule || (classes[HEBB_WITHIN] && classes[HEBB_RELATED] && classes[HEBB_UNRELATED])));
}

bool hebb_set_can_be_in_windows(const HebbSynapsePlan *plan, int index) {
    const HebbSet *set = &plan->network->sets[index];
    const HebbSetPlan *own = &plan->sets[index];
    const HebbLearningRule *rule = plan->learning.sets[index].rule;
    return set->projection->has_windows && set->projection->delay.low == set->projection->delay.high &&
           (!rule || rule->coincident) && !own->has_short_term && own->normalising_interval == 0;
}

static bool is_asked(const char *form) {
    const char *asked = getenv("HEBBSIM_SYNAPSES");
    return asked && strcmp(asked, form) == 0;
}

HebbForm hebb_set_form(const HebbSynapsePlan *plan, int index) {
    const HebbSet *set = &plan->network->sets[index];
    const HebbLearningRule *rule = plan->learning.sets[index].rule;
    if (set->projection) {
        const bool is_cached = !set->rule && set->synapses <= MOST_CACHED_SYNAPSES &&
                               set->projection->probability < HEBB_DENSE_WINDOWS,
                   is_faster = set->projection->weight.low == set->projection->weight.high && !is_cached;
        return hebb_set_can_be_in_windows(plan, index) && !is_asked("rows") &&
                       (is_faster || set->synapses > MOST_DRAWN_SYNAPSES || is_asked("generated"))
                   ? HEBB_IN_WINDOWS
                   : HEBB_IN_ROWS;
    }
    if ((set->has_delays && hebb_set_can_be_in_rows(plan, index)) || (rule && !rule->learn))
        return HEBB_IN_ROWS;
    const double tiles =
        set->receivers * (double)plan->network->total_tiles / (double)plan->network->total_cells;
    const bool is_sparse =
        set->receivers >= FEWEST_SPARSE_CELLS && set->synapses < DENSE_ROW * set->senders * tiles;
    return hebb_set_can_be_in_rows(plan, index) && !is_asked("blocks") && (is_sparse || is_asked("rows"))
               ? HEBB_IN_ROWS
               : HEBB_IN_BLOCKS;
}

bool hebb_set_prefers_dense_blocks(const HebbSynapsePlan *plan, int set) {
    const HebbLearningRule *rule = plan->learning.sets[set].rule;
    return (!rule || rule->learn) && !is_asked("rows");
}

HebbStatus hebb_set_plans_read(HebbSynapsePlan *plan) {
    const HebbNetwork *network = plan->network;
    HebbFaults faults = {0};
    if (getenv("HEBBSIM_SYNAPSES") && !is_asked("blocks") && !is_asked("rows") && !is_asked("generated"))
        return hebb_fail(HEBB_BAD_INPUT,
                         "HEBBSIM_SYNAPSES is \"%.40s\"; use blocks, rows or generated, or unset it",
                         getenv("HEBBSIM_SYNAPSES"));
    const HebbLearningRule *wiring_rule = plan->learning.sets[HEBB_SET_WIRING].rule;
    if (wiring_rule && !wiring_rule->learn && !hebb_set_can_be_in_rows(plan, HEBB_SET_WIRING))
        return hebb_fail_at(network->place,
                            "the rule \"%s\" cannot change this wiring; give it to a projection",
                            wiring_rule->name);
    plan->sets = hebb_allocate(network->set_count, sizeof *plan->sets);
    for (int set = 0; set < network->set_count; set++)
        if (hebb_faults_add(&faults, read_changes(plan, set)) && network->sets[set].projection)
            hebb_faults_add(&faults, check_projection(plan, set));
    for (int p = 0; p < network->population_count; p++)
        hebb_faults_add(&faults, check_sums(plan, &network->populations[p]));
    return hebb_faults_finish(&faults);
}
