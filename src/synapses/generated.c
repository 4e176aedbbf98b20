#include "synapses/generated.h"

static void visit_primitive(const HebbNetwork *network, int64_t primitive, HebbClass relation,
                            HebbTileVisitor visit, void *context) {
    for (int64_t t = 0; t < network->tiles; t++)
        visit(context, primitive * network->tiles + t, relation);
}

void hebb_visit_sources(const HebbNetwork *network, HebbWorker *worker, int64_t primitive, HebbClass relation,
                        HebbTileVisitor visit, void *context) {
    if (network->chances[relation].probability == 0)
        return;
    if (relation == HEBB_WITHIN) {
        visit_primitive(network, primitive, relation, visit, context);
    } else if (relation == HEBB_RELATED) {
        const int64_t count = hebb_worker_relatives(worker, &network->layout, primitive);
        hebb_sort_unique(worker->relatives, count);
        for (int64_t i = 0; i < count; i++)
            visit_primitive(network, worker->relatives[i], relation, visit, context);
    } else {
        for (int64_t other = 0; other < network->primitives; other++)
            if (hebb_layout_relation(&network->layout, primitive, other) == relation)
                visit_primitive(network, other, relation, visit, context);
    }
}

void hebb_list_generated(const HebbEngine *engine, int64_t source_tile, int64_t target_tile,
                          HebbClass relation, const uint64_t *senders, HebbSynapseList *list) {
    const HebbNetwork *network = engine->network;
    const uint64_t block_key = hebb_block_key(engine->pairwise_key, source_tile, target_tile);
    const int64_t key = hebb_block_key_of(source_tile, HEBB_KIND_WIRING);
    const int64_t first_source = hebb_tile_first_cell(network, source_tile),
                  first_target = hebb_tile_first_cell(network, target_tile);
    const int source_cells = hebb_tile_cells(network, source_tile),
              target_cells = hebb_tile_cells(network, target_tile);
    uint64_t signs[HEBB_TILE_WORDS], wanted[HEBB_TILE_WORDS] = {0}, rows[HEBB_TILE_CELLS][HEBB_TILE_WORDS];
    hebb_network_signs(network, engine->wiring_seed, source_tile, signs);
    for (int w = 0; w < network->words; w++)
        wanted[w] = senders ? senders[w] : hebb_span_word(w, 0, source_cells);
    engine->kernel->list_rows(&network->chances[relation], block_key, wanted, target_cells, rows);
    for (int i = hebb_next_bit(wanted, network->words, 0); i >= 0;
         i = hebb_next_bit(wanted, network->words, i + 1)) {
        const bool inhibitory = hebb_bit(signs, i);
        const HebbWeight weight = network->weights[relation][inhibitory];
        uint64_t *row = rows[i];
        if (source_tile == target_tile)
            row[i / 64] &= ~(UINT64_C(1) << (i % 64));
        uint32_t targets[HEBB_TILE_CELLS + HEBB_LIST_OVERRUN];
        const int count = engine->kernel->list_bits(row, network->words, targets);
        const int64_t row_key = hebb_packed_row(key, i, inhibitory);
        HebbPackedSynapse *packed = hebb_synapse_list_extend(list, count);
        for (int n = 0; n < count; n++)
            packed[n] = (HebbPackedSynapse){
                row_key | targets[n],
                hebb_weight_draw(weight, engine->weight_key, first_source + i, first_target + targets[n])};
    }
}

typedef struct {
    const HebbEngine *engine;
    HebbWorker *worker;
    const HebbSynapseTable *table;
    int64_t tile;
    HebbSink sink;
} Listing;

static void list_generated(void *context, int64_t source_tile, HebbClass relation) {
    const Listing *listing = context;
    const HebbNetwork *network = listing->engine->network;
    HebbSynapseList *list = &listing->worker->list;
    if (hebb_synapse_table_has_wiring(listing->table, source_tile))
        return;
    hebb_list_generated(listing->engine, source_tile, listing->tile, relation, NULL, list);
    const int64_t first_source = hebb_tile_first_cell(network, source_tile),
                  first_target = hebb_tile_first_cell(network, listing->tile);
    for (int64_t i = 0; i < list->count; i++) {
        const int64_t key = list->synapses[i].key;
        const HebbSynapse synapse = {first_source + (key >> 9 & 255), first_target + (key & 255),
                                     list->synapses[i].weight, HEBB_KIND_WIRING, key >> 8 & 1};
        listing->sink.add(listing->sink.context, &synapse);
    }
    list->count = 0;
}

static void list_block(const Listing *listing, const HebbBlock *block) {
    const HebbNetwork *network = listing->engine->network;
    const HebbBlockView view = hebb_block_view(listing->table, block);
    const int64_t first_source = hebb_tile_first_cell(network, hebb_block_source(block)),
                  first_target = hebb_tile_first_cell(network, listing->tile);
    for (uint32_t r = 0, i = 0; r < view.row_count; r++) {
        for (; i < view.rows[r] >> HEBB_ROW_END_SHIFT; i++) {
            const HebbSynapse synapse = {first_source + (view.rows[r] & 255),
                                         first_target + (view.synapses[i] & 255), hebb_block_weight(view, i),
                                         (uint8_t)hebb_block_kind(block), view.rows[r] & HEBB_ROW_INHIBITORY};
            listing->sink.add(listing->sink.context, &synapse);
        }
    }
}

void hebb_list_synapses(const HebbEngine *engine, HebbWorker *worker, int64_t local_tile, HebbSink sink) {
    Listing listing = {engine, worker, &engine->tables[local_tile], hebb_engine_tile(engine, local_tile),
                       sink};
    for (uint32_t b = 0; b < listing.table->block_count; b++)
        list_block(&listing, &listing.table->blocks[b]);
    for (HebbClass c = HEBB_WITHIN; c < HEBB_PROJECTED; c++)
        hebb_visit_sources(engine->network, worker, hebb_tile_primitive(engine->network, listing.tile), c,
                           list_generated, &listing);
    if (engine->pathway)
        engine->plan->pathway->list(engine, local_tile, sink);
}
