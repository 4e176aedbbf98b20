#include "synapses/weight_sums.h"

#include <omp.h>

#include "synapses/generated.h"

typedef struct {
    const HebbEngine *engine;
    HebbWorker *worker;
    int64_t tile, sign;
    HebbWeightSums *sums;
} Summer;

static void sum_generated(void *context, int64_t source_tile, HebbClass relation) {
    const Summer *summer = context;
    const HebbClass weight_class = summer->engine->network->columns > 0 ? HEBB_WITHIN : relation;
    HebbSynapseList *list = &summer->worker->list;
    hebb_list_generated(summer->engine, source_tile, summer->tile, relation, NULL, list);
    for (int64_t i = 0; i < list->count; i++) {
        const int64_t inhibitory = list->synapses[i].key >> 8 & 1;
        summer->sums->sums[weight_class][inhibitory] += summer->sign * list->synapses[i].weight;
        summer->sums->counts[weight_class][inhibitory] += summer->sign;
    }
    list->count = 0;
}

static void sum_stored(Summer *summer, const HebbSynapseTable *table) {
    const HebbNetwork *network = summer->engine->network;
    for (uint32_t b = 0; b < table->block_count; b++) {
        const HebbBlock *block = &table->blocks[b];
        const HebbBlockView view = hebb_block_view(table, block);
        for (uint32_t r = 0, i = 0; r < view.row_count; r++) {
            const uint32_t inhibitory = view.rows[r] >> 8 & 1, end = view.rows[r] >> HEBB_ROW_END_SHIFT;
            summer->sums->counts[block->weight_class][inhibitory] += end - i;
            for (; i < end; i++)
                summer->sums->sums[block->weight_class][inhibitory] += hebb_block_weight(view, i);
        }
        if (!hebb_network_is_generated(network) || hebb_block_kind(block) != HEBB_KIND_WIRING)
            continue;
        const int64_t source = hebb_block_source(block);
        sum_generated(summer, source,
                      hebb_layout_relation(&network->layout, hebb_tile_primitive(network, source),
                                           hebb_tile_primitive(network, summer->tile)));
    }
}

static void sum_weights(const HebbEngine *engine, const HebbRanges *cells, bool stored,
                        HebbWeightSums *total) {
#pragma omp parallel num_threads(engine->team.threads)
    {
        HebbWeightSums sums = {0};
        Summer summer = {engine, &engine->workers[omp_get_thread_num()], 0, stored ? -1 : 1, &sums};
#pragma omp for schedule(dynamic, 16)
        for (int64_t local = 0; local < engine->tiles; local++) {
            if (stored && engine->tables[local].block_count == 0)
                continue;
            summer.tile = hebb_engine_tile(engine, local);
            if (!hebb_ranges_contain(cells, hebb_tile_first_cell(engine->network, summer.tile)))
                continue;
            if (stored)
                sum_stored(&summer, &engine->tables[local]);
            for (HebbClass c = HEBB_WITHIN; !stored && c < HEBB_PROJECTED; c++)
                hebb_visit_sources(engine->network, summer.worker,
                                   hebb_tile_primitive(engine->network, summer.tile), c, sum_generated,
                                   &summer);
        }
#pragma omp critical(hebb_weight_sums)
        for (int i = 0; i < 2 * HEBB_CLASS_COUNT; i++) {
            total->sums[i / 2][i % 2] += sums.sums[i / 2][i % 2];
            total->counts[i / 2][i % 2] += sums.counts[i / 2][i % 2];
        }
    }
}

HebbWeightSums hebb_sum_generated_weights(const HebbEngine *engine, const HebbRanges *cells) {
    HebbWeightSums sums = {0};
    if (hebb_network_is_generated(engine->network))
        sum_weights(engine, cells, false, &sums);
    return sums;
}

void hebb_sum_stored_weights(const HebbEngine *engine, const HebbRanges *cells, HebbWeightSums *sums) {
    sum_weights(engine, cells, true, sums);
}
