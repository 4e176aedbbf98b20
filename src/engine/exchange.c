#include "engine/exchange.h"

#include <string.h>

#include "synapses/routes.h"

bool hebb_exchange_begin(HebbNeighbours *neighbours, HebbSynapses *synapses, HebbSpikes *spikes) {
    for (int64_t i = 0; neighbours->alltoall.team.ranks > 1 && i < spikes->own; i++) {
        const HebbFiring *firing = hebb_spikes_at(spikes, i);
        int count;
        for (const int *rank = hebb_synapses_listeners(synapses, firing->tile, &count); count > 0; count--)
            memcpy(hebb_neighbours_add(neighbours, *rank++), firing, spikes->record_bytes);
    }
    hebb_neighbours_send(neighbours);
    hebb_spikes_index(spikes, 0);
    return neighbours->has_far_items;
}

static void *room_for_spikes(void *context, int64_t count) {
    HebbSpikes *spikes = context;
    spikes->count += count;
    hebb_spikes_reserve(spikes, spikes->count);
    return hebb_spikes_at(spikes, spikes->count - count);
}

void hebb_exchange_finish(HebbNeighbours *neighbours, HebbSpikes *spikes, bool any_far_spikes) {
    hebb_neighbours_receive(neighbours, any_far_spikes, room_for_spikes, spikes);
    if (spikes->count > spikes->own)
        hebb_spikes_index(spikes, spikes->own);
}
