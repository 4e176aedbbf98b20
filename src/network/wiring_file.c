/* The synapses come from a file, through the engine's builder. */
#include "network/wiring.h"

static HebbStatus prepare(HebbNetwork *network) {
    (void)network;
    return HEBB_OK;
}

const HebbWiringRule hebb_wiring_file = {.name = "file", .prepare = prepare};
