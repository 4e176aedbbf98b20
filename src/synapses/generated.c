#include "synapses/generated.h"

static void visit_primitive(const HebbNetwork *network, int64_t primitive, HebbClass relation,
                            HebbTileVisitor visit, void *context) {
    for (int64_t t = 0; t < network->tiles; t++)
        visit(context, primitive * network->tiles + t, relation);
}

void hebb_visit_sources(const HebbNetwork *network, HebbScratch *scratch, int64_t primitive,
                        HebbClass relation, HebbTileVisitor visit, void *context) {
    if (network->chances[relation].probability == 0)
        return;
    if (relation == HEBB_WITHIN) {
        visit_primitive(network, primitive, relation, visit, context);
    } else if (hebb_layout_lists(&network->layout, relation)) {
        const int64_t count = hebb_scratch_partners(scratch, &network->layout, primitive, relation);
        hebb_sort_unique(scratch->relatives, count);
        for (int64_t i = 0; i < count; i++)
            visit_primitive(network, scratch->relatives[i], relation, visit, context);
    } else {
        for (int64_t other = 0; other < network->primitives; other++)
            if (hebb_layout_relation(&network->layout, primitive, other) == relation)
                visit_primitive(network, other, relation, visit, context);
    }
}

void hebb_list_generated(const HebbSynapses *synapses, int64_t source_tile, int64_t target_tile,
                         HebbClass relation, const uint64_t *senders, HebbSynapseList *list) {
    const HebbNetwork *network = synapses->network;
    const uint64_t block_key = hebb_block_key(synapses->pairwise_key, source_tile, target_tile);
    const int64_t key = hebb_block_key_of(source_tile, HEBB_SET_WIRING);
    const int64_t first_source = hebb_tile_first_cell(network, source_tile),
                  first_target = hebb_tile_first_cell(network, target_tile);
    const int source_cells = hebb_tile_cells(network, source_tile),
              target_cells = hebb_tile_cells(network, target_tile);
    uint64_t signs[HEBB_TILE_WORDS], wanted[HEBB_TILE_WORDS] = {0}, rows[HEBB_TILE_CELLS][HEBB_TILE_WORDS];
    hebb_network_signs(network, synapses->seed, source_tile, signs);
    for (int w = 0; w < network->words; w++)
        wanted[w] = senders ? senders[w] : hebb_span_word(w, 0, source_cells);
    synapses->generator->list_rows(&network->chances[relation], block_key, wanted, target_cells, rows);
    for (int i = hebb_next_bit(wanted, network->words, 0); i >= 0;
         i = hebb_next_bit(wanted, network->words, i + 1)) {
        const bool inhibitory = hebb_bit(signs, i);
        const HebbWeight weight = network->weights[relation][inhibitory];
        uint64_t *row = rows[i];
        if (source_tile == target_tile)
            row[i / 64] &= ~(UINT64_C(1) << (i % 64));
        uint32_t targets[HEBB_TILE_CELLS + HEBB_LIST_OVERRUN];
        const int count = synapses->generator->list_bits(row, network->words, targets);
        const int64_t row_key = hebb_packed_row(key, i, inhibitory);
        HebbPackedSynapse *packed = hebb_synapse_list_extend(list, count);
        for (int n = 0; n < count; n++)
            packed[n] = (HebbPackedSynapse){
                row_key | targets[n],
                hebb_weight_draw(weight, synapses->weight_key, first_source + i, first_target + targets[n])};
    }
}
