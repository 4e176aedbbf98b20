/* Generated wiring: which tiles send to a given one, and by which synapses. Each visitor returns false to end
 * the search. */
#pragma once

#include "synapses/state.h"

typedef bool (*HebbFiringVisitor)(void *context, const HebbFiring *firing);

static inline bool hebb_visit_primitive_firings(const HebbSynapses *synapses, int64_t primitive,
                                                HebbFiringVisitor visit, void *context) {
    for (int64_t tile = primitive * synapses->network->tiles;
         tile < (primitive + 1) * synapses->network->tiles; tile++) {
        const HebbFiring *firing = hebb_spikes_find(synapses->spikes, tile);
        if (firing && !visit(context, firing))
            return false;
    }
    return true;
}

/* Visits the tiles that fired and stand in the given relation to a primitive. It asks either each possible
 * source or each tile that fired, whichever are fewer. Inline, so that the visitor can be too. */
static inline void hebb_visit_firings(const HebbSynapses *synapses, HebbScratch *scratch, int64_t primitive,
                                      HebbClass relation, HebbFiringVisitor visit, void *context) {
    const HebbNetwork *network = synapses->network;
    const HebbLayout *layout = &network->layout;
    const int64_t fired = synapses->spikes->count;
    if (relation == HEBB_WITHIN && fired >= network->tiles) {
        hebb_visit_primitive_firings(synapses, primitive, visit, context);
    } else if (layout->reach > 0 ? relation != HEBB_WITHIN && fired >= 2 * layout->reach * network->tiles
                                 : relation == HEBB_RELATED &&
                                       (fired >= layout->max_degree * network->tiles ||
                                        fired >= layout->rule->degree(layout, primitive) * network->tiles)) {
        const int64_t count = hebb_scratch_partners(scratch, layout, primitive, relation);
        for (int64_t i = 0;
             i < count && hebb_visit_primitive_firings(synapses, scratch->relatives[i], visit, context);)
            i++;
    } else {
        for (int64_t i = 0; i < fired; i++) {
            const HebbFiring *firing = hebb_spikes_at(synapses->spikes, i);
            const int64_t source = hebb_tile_primitive(network, firing->tile);
            if (hebb_layout_reaches(layout, primitive, source) &&
                hebb_layout_relation(layout, primitive, source) == relation && !visit(context, firing))
                return;
        }
    }
}

typedef void (*HebbTileVisitor)(void *context, int64_t source_tile, HebbClass relation);

/* Visits every tile, fired or not, that has generated wiring of this class into a primitive,
 * in rising order. */
void hebb_visit_sources(const HebbNetwork *network, HebbScratch *scratch, int64_t primitive,
                        HebbClass relation, HebbTileVisitor visit, void *context);

/* Lists the generated synapses from one tile to another, from just the `senders` if that is not NULL. */
void hebb_list_generated(const HebbSynapses *synapses, int64_t source_tile, int64_t target_tile,
                         HebbClass relation, const uint64_t *senders, HebbSynapseList *list);
