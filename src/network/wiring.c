#include "network/wiring.h"

#include <inttypes.h>
#include <string.h>

#include "base/bits.h"

HebbDraw hebb_draw_begin(const HebbNetwork *network, uint64_t seed, HebbSink sink, const HebbDraw *another) {
    return (HebbDraw){
        .network = network,
        .seed = seed,
        .weight_key = hebb_weight_key(seed),
        .sink = sink,
        .chosen = hebb_allocate(network->connections, sizeof(int64_t)),
        .shared = another                ? another->shared
                  : network->rule->begin ? network->rule->begin(network, seed)
                                         : NULL,
        .owns_shared = !another,
    };
}

void hebb_draw_end(HebbDraw *draw) {
    free(draw->chosen);
    if (draw->owns_shared)
        free(draw->shared);
}

HebbRandom hebb_draw_stream(const HebbDraw *draw, int64_t cell) {
    return hebb_random(draw->seed, HEBB_PURPOSE('w', 'i', 'r', 'e'), 0, cell);
}

static bool is_in_primitive(const HebbNetwork *network, int64_t cell, int64_t first) {
    return (uint64_t)(cell - first) < (uint64_t)network->cells;
}

static void find_class(HebbDraw *draw, int64_t source, int64_t target) {
    const HebbNetwork *network = draw->network;
    if (!is_in_primitive(network, source, draw->source_first))
        draw->source_first = source - source % network->cells;
    draw->target_first = draw->source_first;
    draw->weight_class = HEBB_WITHIN;
    if (is_in_primitive(network, target, draw->source_first))
        return;
    if (network->is_scattered && network->layout.related_pairs == 0 && network->columns == 0) {
        draw->target_first = -network->cells; /* in no primitive: finding it would cost more than it saves */
        draw->weight_class = HEBB_UNRELATED;
        return;
    }
    draw->target_first = target - target % network->cells;
    draw->weight_class = hebb_network_class(network, source / network->cells, target / network->cells);
}

void hebb_draw_connect(HebbDraw *draw, int64_t source, int64_t target) {
    const HebbNetwork *network = draw->network;
    if (source < draw->signs_first || source >= draw->signs_end) {
        int index;
        const int64_t tile = hebb_cell_tile(network, source, &index);
        hebb_network_signs(network, draw->seed, tile, draw->signs);
        draw->signs_first = source - index;
        draw->signs_end = draw->signs_first + hebb_tile_cells(network, tile);
    }
    if (!is_in_primitive(network, source, draw->source_first) ||
        !is_in_primitive(network, target, draw->target_first))
        find_class(draw, source, target);
    const bool inhibitory = hebb_bit(draw->signs, source - draw->signs_first);
    const int32_t weight =
        hebb_weight_draw(network->weights[draw->weight_class][inhibitory], draw->weight_key, source, target);
    draw->sink.add(draw->sink.context, &(HebbSynapse){.source = source,
                                                      .target = target,
                                                      .weight = weight,
                                                      .set = HEBB_SET_WIRING,
                                                      .inhibitory = inhibitory});
}

HebbStatus hebb_wiring_check_room(const HebbNode *wiring, const char *key, double wanted, int64_t room) {
    if (wanted <= (double)room)
        return HEBB_OK;
    return hebb_fail_at(hebb_get(wiring, key)->place,
                        "network.wiring.%s asks for %s connections, but a cell has only %" PRId64
                        " to choose from; lower it, or use more cells",
                        key, hebb_show_real(wanted).text, room);
}
