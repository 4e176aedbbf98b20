/* Delivers spikes over panels, and has them learn in the same pass. */
#include "synapses/kernel.h"
#include "synapses/panels.h"
#include "synapses/state.h"

enum {
    PATIENCE = 8,         /* steps after which the other layout is taken to be worth the change */
    FIXED_PATIENCE = 120, /* the same for panels that do not learn, which gain less */
    BUSY_SHARE = 5,       /* panels are faster if more than one synapse in this many carries a spike */
    PART = 16,            /* vectors that are delivered, and then learn, while the next are fetched */
    FETCH_AHEAD = 2048
};

/* Negative in each lane whose sender has fired. */
HEBB_INLINE HebbInts look_up(const uint32_t mask[HEBB_PANEL_WORDS], HebbInts words) {
#if HEBB_VECTOR_BYTES == 64
    const __m512i found = _mm512_permutex2var_epi32((__m512i)hebb_load_ints(mask), (__m512i)(words >> 5),
                                                    (__m512i)hebb_load_ints(mask + 16));
    return (HebbInts)_mm512_sllv_epi32(found, (__m512i)(~words & 31));
#elif HEBB_VECTOR_BYTES == 32
    HebbInts parts[4];
    for (ptrdiff_t i = 0; i < 4; i++)
        parts[i] = (HebbInts)_mm256_permutevar8x32_epi32((__m256i)hebb_load_ints(mask + 8 * i),
                                                         (__m256i)(words >> 5));
    const HebbInts odd = (HebbInts)((HebbWords)words << 23),
                   found = hebb_select_by_sign((HebbInts)((HebbWords)words << 22),
                                               hebb_select_by_sign(odd, parts[3], parts[2]),
                                               hebb_select_by_sign(odd, parts[1], parts[0]));
    return (HebbInts)_mm256_sllv_epi32((__m256i)found, (__m256i)(~words & 31));
#else
    HebbInts found = {0};
    for (int lane = 0; lane < HEBB_LANES; lane++)
        found[lane] = -(int32_t)(mask[words[lane] >> 5 & 31] >> (words[lane] & 31) & 1);
    return found;
#endif
}

/* `rule` is NULL if it does not learn. */
static void sweep_panel(const HebbPanel *panel, int cells, const uint32_t *mask, const HebbLearningRule *rule,
                        HebbLearningSlice slice, const uint64_t *post, int64_t *input) {
    _Alignas(64) int32_t fired[PART * HEBB_LANES];
    uint32_t *words = panel->words;
    slice.senders = fired;
    for (int first = 0; first < cells; first += HEBB_LANES) {
        const int lanes = (int)hebb_min(HEBB_LANES, cells - first),
                  height = panel->heights[first / HEBB_LANES];
        HebbInts sums = {0};
        slice.receivers = 0;
        if (rule)
            slice.receivers =
                (uint32_t)hebb_lane_bits(hebb_look_up_signs(post, hebb_widen_bytes(panel->targets + first))) &
                ((1U << lanes) - 1);
        for (int done = 0; done < height; done += PART) {
            const int count = (int)hebb_min(PART, height - done);
            slice.words = words;
            slice.count = count;
            for (ptrdiff_t i = 0; i < count; i++, words += HEBB_LANES) {
                const HebbInts synapses = hebb_load_ints(words), senders = look_up(mask, synapses) >> 31;
                __builtin_prefetch(words + FETCH_AHEAD, 0, 2);
                sums += senders & synapses >> HEBB_PANEL_WEIGHT_SHIFT;
                hebb_store_ints(fired + i * HEBB_LANES, senders);
            }
            if (rule)
                rule->learn_slice(&slice);
        }
        for (int lane = 0; lane < lanes; lane++)
            input[panel->targets[first + lane]] += sums[lane];
    }
}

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
    return rule->learn_slice && (table->all_learning_stored || !hebb_network_is_generated(synapses->network));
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
        uint32_t mask[HEBB_PANEL_WORDS] = {0};
        sums->events += list_fired(synapses, table, &table->panels->panels[p], mask);
        sweep_panel(&table->panels->panels[p], tile->cells, mask,
                    synapses->is_learning && (post || !set->rule->by_receiver) ? set->rule : NULL,
                    (HebbLearningSlice){.parameters = set->parameters, .rate = learning->rate},
                    post ? post->masks : (uint64_t[HEBB_TILE_WORDS]){0}, hebb_input_sums_wide(sums));
    }
    const bool is_busy = post || (sums->events - before) * BUSY_SHARE > table->word_count;
    table->streak = (int8_t)(is_busy != (table->panels != NULL) ? table->streak + 1
                                                                : table->streak - (table->streak > 0));
}
