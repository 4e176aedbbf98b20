/* A tile is inland if nothing that it does can reach another rank within HEBB_INLAND_STEPS. While all that is
 * awake is inland, and nothing is stimulated, the ranks need not meet. */
#pragma once

#include "synapses/plan.h"

enum { HEBB_INLAND_STEPS = 64 };

/* Call once the routes are known. It finds none unless all links between primitives are in fixed blocks. */
void hebb_inland_find(HebbSynapses *synapses);

bool hebb_are_inland(const HebbSynapses *synapses, const int32_t *local_tiles, int64_t count);
