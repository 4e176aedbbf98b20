#include "synapses/builder.h"

#include "network/projection.h"
#include "synapses/lesion.h"
#include "synapses/state.h"
#include "synapses/synapses.h"

enum { BATCH = 1 << 18 };

HebbBuilder hebb_builder_begin(HebbSynapses *synapses, uint64_t wiring_seed) {
    hebb_synapses_clear(synapses, wiring_seed);
    return (HebbBuilder){.synapses = synapses,
                         .alltoall = hebb_alltoall_open(&synapses->domain->team, sizeof(HebbSynapse))};
}

static int64_t find_tile(const HebbNetwork *network, int64_t cell, int64_t *first, int64_t *end) {
    int index;
    const int64_t tile = hebb_cell_tile(network, cell, &index);
    *first = cell - index;
    *end = *first + hebb_tile_cells(network, tile);
    return tile;
}

static void keep_synapse(HebbBuilder *builder, const HebbSynapse *synapse) {
    const HebbSynapses *synapses = builder->synapses;
    if (!builder->lists)
        builder->lists = hebb_allocate(synapses->domain->tiles, sizeof *builder->lists);
    if (synapse->source < builder->source_first || synapse->source >= builder->source_end)
        builder->source_tile =
            find_tile(synapses->network, synapse->source, &builder->source_first, &builder->source_end);
    if (synapse->target < builder->target_first || synapse->target >= builder->target_end)
        hebb_domain_locate(
            synapses->domain,
            find_tile(synapses->network, synapse->target, &builder->target_first, &builder->target_end),
            &builder->target_local);
    const int64_t row = hebb_packed_row(hebb_block_key_of(builder->source_tile, synapse->set),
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
    return hebb_team_total(&builder->synapses->domain->team, has_more) > 0;
}

void hebb_builder_add(HebbBuilder *builder, const HebbSynapse *synapse) {
    const HebbSynapses *synapses = builder->synapses;
    if (synapses->domain->team.ranks == 1) {
        keep_synapse(builder, synapse);
        return;
    }
    const int owner = hebb_domain_cell_owner(synapses->domain, synapse->target);
    *(HebbSynapse *)hebb_alltoall_add(&builder->alltoall, owner, 1) = *synapse;
    if (++builder->queued == BATCH)
        deliver_batch(builder, true);
}

void hebb_builder_pause(HebbBuilder *builder) {
    for (bool busy = builder->synapses->domain->team.ranks > 1; busy;)
        busy = deliver_batch(builder, false);
}

static void add_from_sink(void *builder, const HebbSynapse *synapse) {
    hebb_builder_add(builder, synapse);
}

static void draw_all(HebbBuilder *builder) {
    const HebbSynapses *synapses = builder->synapses;
    const HebbNetwork *network = synapses->network;
    HebbDraw draw = hebb_draw_begin(network, synapses->seed, (HebbSink){add_from_sink, builder});
    for (int64_t i = 0; network->rule->draw && !synapses->plan->pathway && i < synapses->domain->primitives;
         i++) {
        const int64_t first = hebb_domain_primitive(synapses->domain, i) * network->cells;
        for (int64_t cell = first; cell < first + network->cells; cell++)
            network->rule->draw(&draw, cell);
    }
    hebb_projections_draw(&draw, synapses->domain);
    hebb_draw_end(&draw);
    hebb_builder_pause(builder);
}

HebbStatus hebb_builder_finish(HebbBuilder *builder) {
    HebbSynapses *synapses = builder->synapses;
    const bool lesion = synapses->network->lesion.is_given;
    draw_all(builder);
    hebb_alltoall_close(&builder->alltoall);
    if (lesion && !builder->lists)
        builder->lists = hebb_allocate(synapses->domain->tiles, sizeof *builder->lists);
    if (lesion)
        hebb_lesion(synapses->domain, builder->lists);
    const int64_t tiles = builder->lists ? synapses->domain->tiles : 0;
    synapses->has_stored = tiles > 0;
#pragma omp parallel for num_threads(synapses->domain->team.threads)                                         \
    schedule(dynamic, 4) if (synapses->domain->team.threads > 1)
    for (int64_t tile = 0; tile < tiles; tile++) {
        hebb_synapse_list_sort(&builder->lists[tile]);
        hebb_synapse_table_add(&synapses->tables[tile], synapses->network,
                               hebb_domain_tile(synapses->domain, tile), &builder->lists[tile]);
        free(builder->lists[tile].synapses);
    }
    free(builder->lists);
    return hebb_synapses_connect(synapses);
}

void hebb_builder_abandon(HebbBuilder *builder) {
    for (int64_t tile = 0; builder->lists && tile < builder->synapses->domain->tiles; tile++)
        free(builder->lists[tile].synapses);
    free(builder->lists);
    hebb_alltoall_close(&builder->alltoall);
}
