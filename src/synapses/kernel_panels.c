/* Delivers spikes over panels, and has them learn in the same pass. */
#include "synapses/kernel.h"
#include "synapses/panel_sweep.h"
#include "synapses/state.h"

enum {
    PATIENCE = 8,         /* steps after which the other layout is taken to be worth the change */
    FIXED_PATIENCE = 120, /* the same for panels that do not learn, which gain less */
    BUSY_SHARE = 5        /* panels are faster if more than one synapse in this many carries a spike */

};

/* Returns the events, reckoned from the share of each block's senders that fired. */
static double list_fired(const HebbSynapses *synapses, const HebbSynapseTable *table, const HebbPanel *panel,
                         uint32_t *mask) {
    double fired = 0, senders = 0;
    int64_t words = 0;
    for (uint32_t b = 0; b < panel->block_count; b++) {
        const HebbBlock *block = &table->blocks[panel->first_block + b];
        const HebbFiring *firing = hebb_spikes_find(synapses->spikes, hebb_block_source(block));
        senders += block->rows;
        if (!firing)
            continue;
        memcpy(mask + panel->mask_words[b], firing->masks,
               (size_t)(panel->mask_words[b + 1] - panel->mask_words[b]) * sizeof *mask);
        fired += hebb_count_bits(firing->masks, synapses->spikes->words);
    }
    for (int first = 0; first < table->panels->cells; first += HEBB_LANES)
        words += hebb_min(HEBB_LANES, table->panels->cells - first) * panel->heights[first / HEBB_LANES];
    return (double)words * fmin(1, fired / senders);
}

/* All its blocks must learn in one way, and no more may be to come. */
static bool can_unfold(const HebbSynapses *synapses, const HebbSynapseTable *table) {
    const HebbSynapsePlan *plan = synapses->plan;
    if (plan->graded || plan->learning.steps.count == 0)
        return !plan->graded;
    const HebbLearningRule *rule = plan->learning.sets[HEBB_SET_WIRING].rule;
    for (const HebbBlock *block = table->blocks; block < table->blocks + table->block_count; block++)
        if (hebb_block_set(block) != HEBB_SET_WIRING || !plan->learning.classes[block->weight_class])
            return false;
    return rule->sweep_panel && (table->all_learning_stored || !hebb_network_is_generated(synapses->network));
}

void hebb_gather_table(const HebbSynapses *synapses, int thread, HebbSynapseTable *table,
                       const HebbTarget *tile) {
    HebbInputSums *sums = &synapses->scratch[thread].sums;
    const HebbLearning *learning = &synapses->plan->learning;
    if (table->streak >= PATIENCE && table->panels)
        hebb_synapse_table_fold(table);
    else if (table->streak >= (synapses->is_learning ? PATIENCE : FIXED_PATIENCE))
        table->streak =
            can_unfold(synapses, table) && hebb_synapse_table_unfold(table, tile->cells, HEBB_LANES)
                ? 0
                : INT8_MIN;
    const HebbFiring *post = synapses->is_learning ? hebb_spikes_find(synapses->spikes, tile->id) : NULL;
    const HebbSetLearning *set = &learning->sets[HEBB_SET_WIRING];
    const double before = sums->events;
    if (!table->panels)
        hebb_gather_stored(synapses, thread, table);
    for (int p = 0; table->panels && p < table->panels->count; p++) {
        uint32_t senders[HEBB_PANEL_WORDS] = {0};
        HebbPanelSweep sweep = {set->parameters, learning->rate, &table->panels->panels[p],
                                tile->cells,     senders,        .input = hebb_input_sums_wide(sums)};
        if (post)
            memcpy(sweep.receivers, post->masks, (size_t)synapses->spikes->words * sizeof *post->masks);
        sums->events += list_fired(synapses, table, sweep.panel, senders);
        if (synapses->is_learning && (post || !set->rule->by_receiver))
            set->rule->sweep_panel(&sweep);
        else
            hebb_sweep_panel(&sweep, NULL, NULL);
    }
    const bool is_busy = post || (sums->events - before) * BUSY_SHARE > table->word_count;
    table->streak = (int8_t)(is_busy != (table->panels != NULL) ? table->streak + 1
                                                                : table->streak - (table->streak > 0));
}
