/* The standard Hopfield net: all pairs connect. The weights are those of models/hopfield/outer_product.c. */
#include <string.h>

#include "network/wiring.h"

static HebbStatus prepare(HebbNetwork *network) {
    const HebbNode *root = network->job->root, *projections = hebb_find(root, "network.projections");
    if (strcmp(hebb_get_string(root, "cell.model"), "hopfield") != 0)
        return hebb_fail_at(network->wiring->place,
                            "the wiring rule \"outer-product\" belongs to cell.model = "
                            "\"hopfield\"; choose that, or another rule");
    if (hebb_item_count(projections) > 0)
        return hebb_fail_at(
            projections->place,
            "a Hopfield net has no weights but those of its patterns; remove the projections");
    network->stored_synapses = (double)network->total_cells * (double)(network->total_cells - 1);
    return HEBB_OK;
}

const HebbWiringRule hebb_wiring_outer_product = {.name = "outer-product", .prepare = prepare};
