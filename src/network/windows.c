#include "network/windows.h"

#include <math.h>

enum { FEWEST_HITS = 1 << 15, MOST_RING_BITS = 30, STRETCHES_BITS = 5, DIRECTORY_BITS = 14, PADDING = 64 };

static void index_hits(HebbWindows *windows, int64_t count, int64_t end) {
    const int64_t entries = (end >> windows->directory_shift) + 1;
    windows->directory = hebb_allocate(entries, sizeof *windows->directory);
    for (int64_t entry = 0, hit = 0; entry < entries; windows->directory[entry++] = (uint32_t)hit)
        while (windows->hits[hit] < entry << windows->directory_shift)
            hit++;
    if (windows->projection->probability < HEBB_DENSE_WINDOWS)
        return;
    windows->places = hebb_allocate(end + INT64_C(8) * PADDING, 1);
    for (int64_t hit = 0; hit < count; hit++)
        windows->places[windows->hits[hit]] = 1;
}

HebbWindows hebb_windows_create(const HebbNetwork *network, const HebbProjection *projection, uint64_t seed) {
    HebbRandom random = hebb_random(seed, HEBB_PURPOSE('p', 'o', 'o', 'l'), 0, projection->number);
    int bits = DIRECTORY_BITS;
    while (bits < MOST_RING_BITS && ldexp(projection->probability, bits) < FEWEST_HITS)
        bits++;
    const int64_t ring = INT64_C(1) << bits, end = ring + (ring >> STRETCHES_BITS),
                  count = llround(ldexp(projection->probability, bits));
    HebbWindows windows = {
        .network = network,
        .projection = projection,
        .from = hebb_projection_population(network, &projection->from),
        .to = hebb_projection_population(network, &projection->to),
        .key = hebb_random_bits(&random),
        .synapse_key = hebb_projection_key(projection, hebb_weight_key(seed)),
        .ring_bits = bits,
        .stretch_bits = bits - STRETCHES_BITS,
        .directory_shift = bits - DIRECTORY_BITS,
        .hits = hebb_reallocate(NULL, 2 * count + PADDING, sizeof(uint32_t)),
    };
    int64_t *chosen = hebb_reallocate(NULL, count, sizeof *chosen), filled = 0;
    hebb_random_subset(&random, ring, count, chosen);
    for (int64_t i = 0; i < count; i++)
        windows.hits[filled++] = (uint32_t)chosen[i];
    for (int64_t i = 0; i < count && ring + chosen[i] < end; i++)
        windows.hits[filled++] = (uint32_t)(ring + chosen[i]);
    for (int i = 0; i < PADDING; i++)
        windows.hits[filled + i] = INT32_MAX;
    free(chosen);
    index_hits(&windows, filled, end);
    return windows;
}

void hebb_windows_free(HebbWindows *windows) {
    free(windows->hits);
    free(windows->directory);
    free(windows->places);
    *windows = (HebbWindows){0};
}

void hebb_windows_list(const HebbWindows *windows, int64_t sender, HebbRange targets, HebbSink sink) {
    const HebbPartners partners =
        hebb_projection_partners(windows->projection, windows->from, sender, windows->to);
    targets = (HebbRange){.first = hebb_max(targets.first, partners.within.first),
                          .end = hebb_min(targets.end, partners.within.end)};
    for (HebbPane pane; targets.first < targets.end; targets.first += pane.cells) {
        pane = hebb_windows_pane(windows, targets);
        const uint32_t place = hebb_windows_place(windows, pane, sender);
        for (const uint32_t *hit = hebb_windows_seek(windows, place); *hit < place + pane.cells; hit++) {
            const int64_t target = targets.first + *hit - place;
            if (target >= partners.hole.first && target < partners.hole.end)
                continue;
            const HebbSynapse synapse = hebb_projection_synapse(windows->network, windows->projection,
                                                                windows->synapse_key, sender, target);
            sink.add(sink.context, &synapse);
        }
    }
}
