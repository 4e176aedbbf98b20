#include "network/network.h"

#include <inttypes.h>
#include <string.h>

#include "base/bits.h"
#include "base/fixed.h"

HebbWeight hebb_weight_read(const HebbNode *node) {
    return (HebbWeight){hebb_to_fixed(hebb_item(node, 0)->number.real),
                        hebb_to_fixed(hebb_item(node, hebb_item_count(node) - 1)->number.real)};
}

void hebb_network_signs(const HebbNetwork *network, uint64_t seed, int64_t tile, uint64_t *inhibitory) {
    HebbRandom random = hebb_random(seed, HEBB_PURPOSE('s', 'i', 'g', 'n'), 0, tile);
    const int cells = hebb_tile_cells(network, tile);
    memset(inhibitory, 0, (size_t)network->words * sizeof *inhibitory);
    if (!network->exact_share) {
        hebb_random_mask(&random, 1 - network->excitatory_share, cells, inhibitory);
        return;
    }
    /* Each tile takes its part of the primitive's share, so that the parts add up. */
    const double first = (double)hebb_tile_offset(network, tile), share = network->excitatory_share;
    const int64_t count = cells - (llround(share * (first + cells)) - llround(share * first));
    int64_t chosen[HEBB_TILE_CELLS];
    hebb_random_subset(&random, cells, count, chosen);
    for (int64_t i = 0; i < count; i++)
        hebb_set_bit(inhibitory, chosen[i]);
}
