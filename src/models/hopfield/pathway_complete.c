/* All-to-all wiring with one weight for each pair of primitives: a tile's input is a weighted count of
 * spikes.
 */
#include <string.h>

#include "base/bits.h"
#include "engine/engine.h"
#include "models/hopfield/complete.h"

static bool applies(const HebbJob *job) {
    return strcmp(hebb_get_string(job->root, "network.wiring.rule"), "complete") == 0;
}

/* The wiring rule has checked the keys. */
static HebbStatus prepare(HebbPlan *plan) {
    (void)plan;
    return HEBB_OK;
}

static double bytes(const HebbPlan *plan, int64_t primitives) {
    (void)primitives;
    const double indices = (double)plan->network.layout.indices;
    return hebb_find(plan->network.wiring, "message") ? 3 * indices * indices / 8 : 0;
}

static void *build(HebbEngine *engine) {
    const HebbCompleteWeights complete = hebb_complete_create(engine->network);
    return hebb_duplicate(&complete, 1, sizeof complete);
}

static void release(void *state) {
    hebb_complete_free(state);
    free(state);
}

static void gather(const HebbEngine *engine, int64_t local_tile, int64_t *input) {
    const HebbNetwork *network = engine->network;
    const int64_t tile = hebb_engine_tile(engine, local_tile), primitive = hebb_tile_primitive(network, tile);
    const int cells = hebb_tile_cells(network, tile);
    int64_t sum = 0;
    for (int64_t s = 0; s < engine->spikes.count; s++) {
        const HebbFiring *firing = hebb_spikes_at(&engine->spikes, s);
        const int64_t weight =
            hebb_complete_weight(engine->pathway, hebb_tile_primitive(network, firing->tile), primitive);
        sum += weight * hebb_count_bits(firing->masks, network->words);
        for (int i = 0; firing->tile == tile && i < cells; i++)
            input[i] -= weight * hebb_bit(firing->masks, i); /* no cell connects to itself */
    }
    for (int i = 0; i < cells; i++)
        input[i] += sum;
}

static void list(const HebbEngine *engine, int64_t local_tile, HebbSink sink) {
    const HebbNetwork *network = engine->network;
    const int64_t tile = hebb_engine_tile(engine, local_tile), first = hebb_tile_first_cell(network, tile),
                  end = first + hebb_tile_cells(network, tile);
    for (int64_t source = 0; source < network->total_cells; source++) {
        const int32_t weight =
            hebb_complete_weight(engine->pathway, source / network->cells, first / network->cells);
        for (int64_t target = first; target < end; target++)
            if (target != source)
                sink.add(sink.context, &(HebbSynapse){source, target, weight, HEBB_KIND_WIRING, weight < 0});
    }
}

const HebbPathway hebb_pathway_complete = {
    .applies = applies,
    .prepare = prepare,
    .bytes = bytes,
    .build = build,
    .release = release,
    .gather = gather,
    .list = list,
};
