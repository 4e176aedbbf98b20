#include "synapses/weight_sums.h"

#include <omp.h>

#include "synapses/bundle_lists.h"
#include "synapses/generated.h"

typedef struct {
    const HebbSynapses *synapses;
    HebbScratch *scratch;
    int64_t tile, sign;
    HebbWeightSums *sums;
} Summer;

static void sum_generated(void *context, int64_t source_tile, HebbClass relation) {
    const Summer *summer = context;
    const HebbClass weight_class = summer->synapses->network->columns > 0 ? HEBB_WITHIN : relation;
    HebbSynapseList *list = &summer->scratch->list;
    hebb_list_generated(summer->synapses, source_tile, summer->tile, relation, NULL, list);
    for (int64_t i = 0; i < list->count; i++) {
        const int64_t inhibitory = list->synapses[i].key >> 8 & 1;
        summer->sums->sums[weight_class][inhibitory] += summer->sign * list->synapses[i].weight;
        summer->sums->counts[weight_class][inhibitory] += summer->sign;
    }
    list->count = 0;
}

static void sum_stored(Summer *summer, const HebbSynapseTable *table) {
    const HebbNetwork *network = summer->synapses->network;
    for (uint32_t b = 0; b < table->block_count; b++) {
        const HebbBlock *block = &table->blocks[b];
        const HebbBlockView view = hebb_block_view(table, block);
        for (HebbBlockWalk at = {0}; hebb_block_next(view, &at);) {
            summer->sums->counts[block->weight_class][at.inhibitory]++;
            summer->sums->sums[block->weight_class][at.inhibitory] += hebb_block_weight(view, at.index);
        }
        if (!hebb_network_is_generated(network) || hebb_block_set(block) != HEBB_SET_WIRING)
            continue;
        const int64_t source = hebb_block_source(block);
        sum_generated(summer, source,
                      hebb_layout_relation(&network->layout, hebb_tile_primitive(network, source),
                                           hebb_tile_primitive(network, summer->tile)));
    }
}

static void sum_bundled(void *context, const HebbSynapse *synapse) {
    const Summer *summer = context;
    const HebbNetwork *network = summer->synapses->network;
    const HebbClass c = synapse->set != HEBB_SET_WIRING
                            ? HEBB_PROJECTED
                            : hebb_network_class(network, hebb_cell_primitive(network, synapse->source),
                                                 hebb_tile_primitive(network, summer->tile));
    summer->sums->counts[c][synapse->inhibitory]++;
    summer->sums->sums[c][synapse->inhibitory] += synapse->weight;
}

static void sum_weights(const HebbSynapses *synapses, const HebbRanges *cells, bool stored,
                        HebbWeightSums *total) {
#pragma omp parallel num_threads(synapses->domain->team.threads)
    {
        HebbWeightSums sums = {0};
        Summer summer = {synapses, &synapses->scratch[omp_get_thread_num()], 0, stored ? -1 : 1, &sums};
#pragma omp for schedule(dynamic, 16)
        for (int64_t local = 0; local < synapses->domain->tiles; local++) {
            if (stored && synapses->tables[local].block_count == 0 && synapses->open_count == 0)
                continue;
            summer.tile = hebb_domain_tile(synapses->domain, local);
            if (!hebb_ranges_contain(cells, hebb_tile_first_cell(synapses->network, summer.tile)))
                continue;
            if (stored)
                sum_stored(&summer, &synapses->tables[local]);
            if (stored)
                hebb_bundles_list(synapses, local, (HebbSink){sum_bundled, &summer});
            for (HebbClass c = HEBB_WITHIN; !stored && c < HEBB_PROJECTED; c++)
                hebb_visit_sources(synapses->network, summer.scratch,
                                   hebb_tile_primitive(synapses->network, summer.tile), c, sum_generated,
                                   &summer);
        }
#pragma omp critical(hebb_weight_sums)
        for (int i = 0; i < 2 * HEBB_CLASS_COUNT; i++) {
            total->sums[i / 2][i % 2] += sums.sums[i / 2][i % 2];
            total->counts[i / 2][i % 2] += sums.counts[i / 2][i % 2];
        }
    }
}

HebbWeightSums hebb_sum_generated_weights(const HebbSynapses *synapses, const HebbRanges *cells) {
    HebbWeightSums sums = {0};
    if (hebb_network_is_generated(synapses->network))
        sum_weights(synapses, cells, false, &sums);
    return sums;
}

void hebb_sum_stored_weights(const HebbSynapses *synapses, const HebbRanges *cells, HebbWeightSums *sums) {
    sum_weights(synapses, cells, true, sums);
}
