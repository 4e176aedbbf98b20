#include "synapses/builder.h"

#include "engine/exchange.h"
#include "synapses/lesion.h"
#include "network/projection.h"

enum { BATCH = 1 << 18 };

void hebb_engine_unwire(HebbEngine *engine) {
    for (int64_t tile = 0; engine->has_stored && tile < engine->tiles; tile++)
        hebb_synapse_table_free(&engine->tables[tile]);
    if (engine->pathway)
        engine->plan->pathway->release(engine->pathway);
    engine->pathway = NULL;
    engine->has_stored = false;
}

void hebb_engine_set_wiring_seed(HebbEngine *engine, uint64_t wiring_seed) {
    engine->wiring_seed = wiring_seed;
    engine->pairwise_key = hebb_pairwise_key(wiring_seed);
    engine->weight_key = hebb_weight_key(wiring_seed);
}

HebbBuilder hebb_builder_begin(HebbEngine *engine, uint64_t wiring_seed) {
    hebb_engine_unwire(engine);
    hebb_engine_set_wiring_seed(engine, wiring_seed);
    return (HebbBuilder){.engine = engine, .alltoall = hebb_alltoall_open(&engine->team, sizeof(HebbSynapse))};
}

static int64_t find_tile(const HebbNetwork *network, int64_t cell, int64_t *first, int64_t *end) {
    int index;
    const int64_t tile = hebb_cell_tile(network, cell, &index);
    *first = cell - index;
    *end = *first + hebb_tile_cells(network, tile);
    return tile;
}

static void keep_synapse(HebbBuilder *builder, const HebbSynapse *synapse) {
    const HebbEngine *engine = builder->engine;
    if (!builder->lists)
        builder->lists = hebb_allocate(engine->tiles, sizeof *builder->lists);
    if (synapse->source < builder->source_first || synapse->source >= builder->source_end)
        builder->source_tile =
            find_tile(engine->network, synapse->source, &builder->source_first, &builder->source_end);
    if (synapse->target < builder->target_first || synapse->target >= builder->target_end)
        hebb_engine_locate(
            engine, find_tile(engine->network, synapse->target, &builder->target_first, &builder->target_end),
            &builder->target_local);
    const int64_t row = hebb_packed_row(hebb_block_key_of(builder->source_tile, synapse->kind),
                                        (int)(synapse->source - builder->source_first), synapse->inhibitory);
    *hebb_synapse_list_extend(&builder->lists[builder->target_local], 1) =
        (HebbPackedSynapse){row | (synapse->target - builder->target_first), synapse->weight};
}

/* One round of delivery. Returns whether any rank has more to add. */
static bool deliver_batch(HebbBuilder *builder, bool has_more) {
    hebb_alltoall_deliver(&builder->alltoall);
    const HebbSynapse *received = builder->alltoall.received;
    for (int64_t i = 0; i < builder->alltoall.received_count; i++)
        keep_synapse(builder, &received[i]);
    builder->queued = 0;
    return hebb_team_total(&builder->engine->team, has_more) > 0;
}

void hebb_builder_add(HebbBuilder *builder, const HebbSynapse *synapse) {
    const HebbEngine *engine = builder->engine;
    if (engine->team.ranks == 1) {
        keep_synapse(builder, synapse);
        return;
    }
    const int owner = hebb_partition_owner(engine->partition, synapse->target / engine->network->cells);
    *(HebbSynapse *)hebb_alltoall_add(&builder->alltoall, owner, 1) = *synapse;
    if (++builder->queued == BATCH)
        deliver_batch(builder, true);
}

void hebb_builder_pause(HebbBuilder *builder) {
    for (bool busy = builder->engine->team.ranks > 1; busy;)
        busy = deliver_batch(builder, false);
}

static void add_from_sink(void *builder, const HebbSynapse *synapse) {
    hebb_builder_add(builder, synapse);
}

static void draw_all(HebbBuilder *builder) {
    const HebbEngine *engine = builder->engine;
    const HebbNetwork *network = engine->network;
    HebbDraw draw = hebb_draw_begin(network, engine->wiring_seed, (HebbSink){add_from_sink, builder});
    for (int64_t i = 0; network->rule->draw && !engine->plan->pathway && i < engine->primitives; i++) {
        const int64_t first = hebb_engine_primitive(engine, i) * network->cells;
        for (int64_t cell = first; cell < first + network->cells; cell++)
            network->rule->draw(&draw, cell);
    }
    hebb_projections_draw(&draw, engine->partition, engine->team.rank);
    hebb_draw_end(&draw);
    hebb_builder_pause(builder);
}

void hebb_builder_finish(HebbBuilder *builder) {
    HebbEngine *engine = builder->engine;
    const HebbNode *lesion = hebb_find(engine->plan->job->root, "network.lesion");
    draw_all(builder);
    hebb_alltoall_close(&builder->alltoall);
    if (lesion && !builder->lists)
        builder->lists = hebb_allocate(engine->tiles, sizeof *builder->lists);
    if (lesion)
        hebb_lesion(engine, lesion, builder->lists);
    const int64_t tiles = builder->lists ? engine->tiles : 0;
    engine->has_stored = tiles > 0;
#pragma omp parallel for num_threads(engine->team.threads) schedule(dynamic, 4) if (engine->team.threads > 1)
    for (int64_t tile = 0; tile < tiles; tile++) {
        hebb_synapse_list_sort(&builder->lists[tile]);
        hebb_synapse_table_add(&engine->tables[tile], engine->network, hebb_engine_tile(engine, tile),
                       &builder->lists[tile]);
        free(builder->lists[tile].synapses);
    }
    free(builder->lists);
    hebb_engine_connect(engine);
}

void hebb_builder_abandon(HebbBuilder *builder) {
    for (int64_t tile = 0; builder->lists && tile < builder->engine->tiles; tile++)
        free(builder->lists[tile].synapses);
    free(builder->lists);
    hebb_alltoall_close(&builder->alltoall);
}

void hebb_engine_wire(HebbEngine *engine, uint64_t wiring_seed) {
    HebbBuilder builder = hebb_builder_begin(engine, wiring_seed);
    hebb_builder_finish(&builder);
}

void hebb_engine_connect(HebbEngine *engine) {
    hebb_exchange_index_stored(engine);
    if (engine->plan->pathway && !engine->pathway)
        engine->pathway = engine->plan->pathway->build(engine);
}
