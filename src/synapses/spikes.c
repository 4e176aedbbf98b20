#include "synapses/spikes.h"

#include <string.h>

HebbSpikes hebb_spikes_create(int words, size_t record_bytes) {
    HebbSpikes spikes = {.words = words, .record_bytes = record_bytes};
    hebb_spikes_reserve(&spikes, 0);
    hebb_spikes_index(&spikes, 0);
    return spikes;
}

void hebb_spikes_free(HebbSpikes *spikes) {
    free(spikes->records);
    free(spikes->heads);
    free(spikes->links);
}

void hebb_spikes_reserve(HebbSpikes *spikes, int64_t count) {
    /* With two to spare, since a vector may read past the last mask. */
    spikes->records = hebb_grow(spikes->records, &spikes->capacity, count + 2, spikes->record_bytes);
}

void hebb_spikes_index(HebbSpikes *spikes, int64_t from) {
    const int count = hebb_to_int(spikes->count);
    spikes->links = hebb_grow(spikes->links, &spikes->link_capacity, count, sizeof *spikes->links);
    if (from == 0 || count > INT64_C(2) << spikes->slot_bits) {
        from = 0;
        spikes->slot_bits = 32 - __builtin_clz((unsigned)count | 15U);
        const int64_t slots = INT64_C(1) << spikes->slot_bits;
        spikes->heads = hebb_grow(spikes->heads, &spikes->head_capacity, slots, sizeof *spikes->heads);
        memset(spikes->heads, 0, (size_t)slots * sizeof *spikes->heads);
    }
    for (int i = (int)from; i < count; i++) {
        int32_t *head = &spikes->heads[hebb_spikes_slot(spikes, hebb_spikes_at(spikes, i)->tile)];
        spikes->links[i] = *head;
        *head = i + 1;
    }
}

bool hebb_spikes_next_primitive(const HebbSpikes *spikes, const HebbNetwork *network, HebbActivity *at) {
    for (at->count = 0; at->next < spikes->own; at->next++) {
        const HebbFiring *firing = hebb_spikes_at(spikes, at->next);
        const int64_t primitive = hebb_tile_primitive(network, firing->tile);
        if (at->count > 0 && primitive != at->primitive)
            break;
        at->primitive = primitive;
        at->count += hebb_count_bits(firing->masks, spikes->words);
    }
    return at->count > 0;
}

int64_t hebb_spikes_cells(const HebbSpikes *spikes, const HebbNetwork *network, int64_t records,
                          int64_t **cells, int64_t *capacity) {
    int64_t count = 0;
    for (int64_t i = 0; i < records; i++) {
        const HebbFiring *firing = hebb_spikes_at(spikes, i);
        const int64_t first = hebb_tile_first_cell(network, firing->tile);
        *cells = hebb_grow(*cells, capacity, count + HEBB_TILE_CELLS, sizeof **cells);
        for (int64_t w = 0; w < spikes->words; w++)
            for (uint64_t rest = firing->masks[w]; rest; rest &= rest - 1)
                (*cells)[count++] = first + 64 * w + __builtin_ctzll(rest);
    }
    return count;
}
