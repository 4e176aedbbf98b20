/* Where spikes must go: to which ranks, and there to which tiles. */
#pragma once

#include "network/awake.h"
#include "synapses/plan.h"

/* Works out where stored wiring leads. Collective. */
void hebb_routes_index(HebbSynapses *synapses);

/* Whether every spike goes to every rank. */
bool hebb_synapses_all_listen(const HebbSynapses *synapses);

/* If not: the other ranks that own a target of one of this rank's tiles.
 * The array lasts until the next call. */
const int *hebb_synapses_listeners(HebbSynapses *synapses, int64_t tile, int *count);

/* The primitives that this rank has examined to find where spikes go. */
int64_t hebb_synapses_lookups(const HebbSynapses *synapses);

/* Takes a step's spikes for delivery, and wakes the tiles of this rank that they can disturb. */
void hebb_synapses_receive(HebbSynapses *synapses, const HebbSpikes *spikes, HebbAwake *awake);
