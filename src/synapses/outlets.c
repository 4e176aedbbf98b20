#include "synapses/outlets.h"

#include "synapses/corrections.h"
#include "synapses/state.h"

enum { MANY_SYNAPSES = 500 }; /* into each cell: enough to repay a pass over a tally of their own */

static bool has_one_weight(const HebbBundle *bundle) {
    return hebb_set_has_one_weight(bundle->set) && (bundle->form == HEBB_IN_WINDOWS || !bundle->is_kept);
}

static bool may_feed(const HebbBundle *bundle, int receptor) {
    const HebbSet *set = bundle->set;
    return !set->projection || set->is_imported ||
           hebb_bundle_receptor(bundle, set->projection->weight.low < 0) == receptor;
}

/* Whether all that a receptor gets has one of two weights, so that it needs no sums. */
static bool has_few_weights(const HebbSynapses *synapses, const HebbPushedInput *input, int receptor) {
    int64_t weights[2];
    int count = 0;
    for (HebbBundle *const *each = synapses->open; each < synapses->open + synapses->open_count; each++) {
        const HebbBundle *bundle = *each;
        if (bundle->input != input || !may_feed(bundle, receptor))
            continue;
        const bool is_new =
            (count < 1 || weights[0] != bundle->weight) && (count < 2 || weights[1] != bundle->weight);
        if (!has_one_weight(bundle) || (is_new && count == 2))
            return false;
        if (is_new)
            weights[count++] = bundle->weight;
    }
    return true;
}

/* The most synapses that end on one cell. For windows it is a bound that chance does not pass. */
static int64_t most_hits(const HebbBundle *bundle, int threads) {
    const double senders = bundle->set->projection->pairs == HEBB_PAIRS_WITHIN
                               ? (double)bundle->set->from->cells
                               : bundle->set->senders;
    int64_t most = 0;
    if (bundle->form == HEBB_IN_WINDOWS)
        return (int64_t)fmin(senders, 2 * senders * bundle->set->projection->probability + 1000);
#pragma omp parallel for num_threads(threads) reduction(max : most) if (threads > 1)
    for (int64_t t = 0; t < bundle->table_count; t++)
        most = hebb_max(most, hebb_row_table_most_hits(&bundle->tables[t]));
    return most;
}

static uint16_t *find_tally(const HebbSynapses *synapses, const HebbBundle *bundle) {
    const int receptor = hebb_bundle_receptor(bundle, bundle->weight < 0);
    const bool pays = has_one_weight(bundle) &&
                      (bundle->set->synapses >= MANY_SYNAPSES * (double)bundle->set->to->total_cells ||
                       has_few_weights(synapses, bundle->input, receptor));
    return pays ? hebb_pushed_input_tally(bundle->input, receptor, bundle->weight,
                                          most_hits(bundle, synapses->domain->team.threads))
                : NULL;
}

static void find_sums(const HebbBundle *bundle) {
    if (bundle->form == HEBB_IN_WINDOWS &&
        (!bundle->tally || bundle->corrections || hebb_bundle_corrects(bundle)))
        hebb_pushed_input_need_sums(bundle->input,
                                    hebb_bundle_receptor(bundle, bundle->set->projection->weight.low < 0));
    for (const HebbRowTable *table = bundle->tables;
         !bundle->tally && table < HEBB_END(bundle->tables, bundle->table_count); table++)
        for (int64_t g = 0; g < table->group_count; g++)
            hebb_pushed_input_need_sums(bundle->input,
                                        hebb_bundle_receptor(bundle, table->groups[g].inhibitory));
}

void hebb_outlets_open(HebbSynapses *synapses) {
    hebb_outlets_close(synapses);
    for (int i = 0; i < synapses->open_count; i++) {
        synapses->open[i]->tally = find_tally(synapses, synapses->open[i]);
        find_sums(synapses->open[i]);
    }
}

void hebb_outlets_close(HebbSynapses *synapses) {
    for (int p = 0; p < synapses->network->population_count; p++)
        hebb_pushed_input_empty(&synapses->inputs[p]);
}
