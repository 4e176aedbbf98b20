#include "synapses/sizes.h"

#include "synapses/state.h"

enum { POOL_BYTES = 1 << 20, SAVED_SYNAPSE_BYTES = 16, SAVED_TRACE_BYTES = 12 };

/* How many of `places` get any of `count` things that are spread evenly. */
static double occupied(double places, double count) {
    return places > 0 ? -places * expm1(-count / places) : 0;
}

static double synapses_in(const HebbSynapsePlan *plan, HebbForm form) {
    double count = 0;
    for (int set = 0; set < plan->network->set_count; set++)
        count += hebb_set_form(plan, set) == form ? plan->network->sets[set].synapses : 0;
    return count;
}

static double block_bytes(const HebbSynapsePlan *plan) {
    const double count = plan->pathway ? 0 : synapses_in(plan, HEBB_IN_BLOCKS),
                 tiles = (double)plan->network->total_tiles;
    return 4 * count + 4 * occupied(tiles * (double)plan->network->total_cells, count) +
           occupied(tiles * tiles, count) * (sizeof(HebbBlock) + sizeof(HebbLink));
}

static double row_bytes(const HebbSynapsePlan *plan, int index, double share, int threads) {
    const HebbSet *set = &plan->network->sets[index];
    const HebbProjection *projection = set->projection;
    const double count = share * set->synapses, cells = share * (double)set->to->total_cells / threads,
                 delays = projection ? projection->delay.high - projection->delay.low + 1 : 1;
    const bool is_narrow = fmin(cells, (double)hebb_most_table_cells(set)) <= HEBB_NARROW_TABLE_CELLS,
               has_weights = !hebb_set_has_one_weight(set) || hebb_set_is_kept(plan, index),
               is_staged = set->is_imported || (projection ? projection->rule == HEBB_PROJECT_EQUAL_IN_DEGREE
                                                           : plan->network->draws_by_receiver);
    const double tables = threads * (is_narrow ? ceil(cells / HEBB_NARROW_TABLE_CELLS) : 1),
                 rows = occupied(set->senders * delays * tables, count),
                 groups = occupied(2 * (double)(set->from->primitives * set->from->tiles) * delays * tables,
                                   count);
    return count * ((is_staged ? 9.5 : (is_narrow ? 2 : 4) + 4 * has_weights) +
                    (hebb_set_is_kept(plan, index) ? sizeof(HebbColumnEntry) : 0)) +
           rows * (double)(4 + hebb_set_has_states(plan, index) * sizeof(HebbRowState)) +
           groups * 2 * sizeof(HebbRowGroup) + (hebb_set_is_kept(plan, index) ? 24 * cells * threads : 0);
}

/* What is pushed to a population takes: see pushed_input.h. Tallies that are shared count twice. */
static double input_bytes(const HebbSynapsePlan *plan, int population) {
    const HebbNetwork *network = plan->network;
    const double receptors = fmax(1, plan->inputs[population].receptors);
    int tallies = 0;
    bool has_sums = false;
    for (int index = 0; index < network->set_count; index++) {
        const HebbSet *set = &network->sets[index];
        if (set->to != &network->populations[population] || hebb_set_form(plan, index) == HEBB_IN_BLOCKS)
            continue;
        tallies += hebb_set_has_one_weight(set);
        has_sums |= !hebb_set_has_one_weight(set) || hebb_set_is_kept(plan, index) || tallies > 2 * receptors;
    }
    return (double)network->populations[population].total_cells *
           (fmin(tallies, HEBB_MOST_TALLIES * receptors) * sizeof(uint16_t) +
            has_sums * receptors * sizeof(int64_t));
}

double hebb_bundle_bytes(const HebbSynapsePlan *plan, double share, int threads, bool with_kept) {
    const HebbNetwork *network = plan->network;
    double bytes = 0;
    for (int set = 0; set < network->set_count; set++) {
        const HebbForm form = hebb_set_form(plan, set);
        bytes += form == HEBB_IN_ROWS && (with_kept || !hebb_set_is_kept(plan, set))
                     ? row_bytes(plan, set, share, threads)
                 : form == HEBB_IN_WINDOWS ? POOL_BYTES
                                           : 0;
    }
    for (int p = 0; p < network->population_count; p++)
        bytes += share * input_bytes(plan, p);
    return bytes;
}

double hebb_building_bytes(const HebbSynapsePlan *plan, double share, int threads) {
    const double count = plan->pathway ? 0 : synapses_in(plan, HEBB_IN_BLOCKS),
                 tables = (double)plan->network->total_tiles *
                          (sizeof(HebbSynapseTable) + sizeof(HebbSynapseList));
    return hebb_bundle_bytes(plan, share, threads, true) +
           (count > 0 ? share * (tables + block_bytes(plan) + count * sizeof(HebbPackedSynapse)) : 0);
}

double hebb_saved_synapse_bytes(const HebbSynapsePlan *plan) {
    double bytes = block_bytes(plan);
    for (int index = 0; index < plan->network->set_count; index++) {
        const HebbSet *set = &plan->network->sets[index];
        if (hebb_set_form(plan, index) == HEBB_IN_ROWS && hebb_set_is_kept(plan, index))
            bytes += set->synapses * (double)(SAVED_SYNAPSE_BYTES +
                                              hebb_set_has_states(plan, index) * sizeof(HebbRowState)) +
                     (SAVED_TRACE_BYTES + 1) * (double)set->to->total_cells;
    }
    return bytes;
}

double hebb_stored_synapses(const HebbSynapsePlan *plan) {
    return plan->network->stored_synapses - synapses_in(plan, HEBB_IN_WINDOWS);
}
