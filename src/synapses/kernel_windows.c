/* Delivers spikes over windows (network/windows.h).
 *
 * Where connections are sparse, the hits in each sender's window are laid end to end, and then added in one
 * long loop. Where they are dense, the windows are summed as bytes, a vector at a time. Both ignore the cells
 * that a sender must pass over, and then take those back. */
#include "synapses/kernel_push.h"

enum {

    SENDERS = 128,
    STRIDE = 16, /* hits that are taken at once */
    LINE = 1024,
    DENSE_VECTORS = 4,
    DENSE_CELLS = DENSE_VECTORS * HEBB_VECTOR_BYTES
};

typedef struct {
    const HebbWindows *windows;
    const int64_t *senders;
    int64_t count, weight;
    uint16_t *counts; /* HEBB_CACHED_CELLS of them, all 0 */
} Volley;

/* A count times a weight in two halves, since not every processor multiplies in 64 bits. */
HEBB_INLINE int64_t times(uint32_t count, uint32_t low, uint32_t high) {
#if HEBB_VECTOR_BYTES == 64
    return (int64_t)(count * ((uint64_t)high << 32 | low));
#else
    return (int64_t)((uint64_t)count * low + ((uint64_t)count * high << 32));
#endif
}

/* A line of targets goes to one of these. */
HEBB_INLINE void add_line(int64_t *restrict sums, uint16_t *restrict counts, const uint32_t *line,
                          size_t length, int64_t weight) {
#pragma GCC unroll 8
    for (size_t i = 0; i < length; i++)
        if (counts)
            counts[line[i]]++;
        else
            sums[line[i]] += weight;
}

HEBB_INLINE void add_hits(Volley volley, HebbPane pane, int64_t *sums, uint16_t *counts) {
    const HebbWindows windows = *volley.windows;
    const uint32_t cells = (uint32_t)pane.cells;
    uint32_t line[LINE + 2 * STRIDE], places[SENDERS], starts[SENDERS];
    size_t filled = 0;
    for (int64_t done = 0; done < volley.count; done += SENDERS) {
        const int count = (int)hebb_min(SENDERS, volley.count - done);
#pragma omp simd
        for (int i = 0; i < count; i++)
            places[i] = hebb_windows_place(&windows, pane, volley.senders[done + i]);
        for (int i = 0; i < count; i++) {
            starts[i] = windows.directory[places[i] >> windows.directory_shift];
            __builtin_prefetch(windows.hits + starts[i]);
            __builtin_prefetch(windows.hits + starts[i] + STRIDE);
        }
        for (int i = 0; i < count; i++) {
            const uint32_t *hits = windows.hits + starts[i], place = places[i];
            do {
                for (int lane = 0; lane < STRIDE; lane += HEBB_LANES, hits += HEBB_LANES) {
                    const HebbWords targets = (HebbWords)hebb_load_ints(hits) - place;
                    const unsigned inside = (unsigned)hebb_lane_bits(targets < cells);
                    hebb_store_chosen(line + filled, (HebbInts)targets, inside);
                    filled += (size_t)__builtin_popcount(inside);
                }
                if (filled >= LINE) {
                    add_line(sums, counts, line, filled, volley.weight);
                    filled = 0;
                }
            } while (hits[0] < place + cells);
        }
    }
    add_line(sums, counts, line, filled, volley.weight);
}

static void add_sparse(Volley volley, HebbPane pane, int64_t *sums) {
    add_hits(volley, pane, sums, NULL);
}

/* With many events for each cell, it pays to count them first, in an array that stays in the cache. */
static void add_busy(Volley volley, HebbPane pane, int64_t *restrict sums) {
    uint16_t *counts = __builtin_assume_aligned(volley.counts, 64);
    const uint32_t low = (uint32_t)volley.weight, high = (uint32_t)((uint64_t)volley.weight >> 32);
    if (!counts)
        __builtin_unreachable();
    for (int64_t done = 0; done < volley.count; done += UINT16_MAX) {
        add_hits((Volley){volley.windows, volley.senders + done, hebb_min(UINT16_MAX, volley.count - done), 0,
                          counts},
                 pane, NULL, counts);
#pragma omp simd
        for (int64_t i = 0; i < pane.cells; i++) {
            sums[i] += times(counts[i], low, high);
            counts[i] = 0;
        }
    }
}

HEBB_INLINE void add_counts(int64_t *restrict sums, const uint8_t *restrict counts, int64_t cells,
                            int64_t weight) {
    const uint32_t low = (uint32_t)weight, high = (uint32_t)((uint64_t)weight >> 32);
#pragma omp simd
    for (int64_t i = 0; i < cells; i++)
        sums[i] += times(counts[i], low, high);
}

static void add_dense(Volley volley, HebbPane pane, int64_t *sums) {
    const uint8_t *windows[UINT8_MAX];
    for (int64_t done = 0; done < volley.count; done += UINT8_MAX) {
        const int count = (int)hebb_min(UINT8_MAX, volley.count - done);
        for (int i = 0; i < count; i++)
            windows[i] =
                volley.windows->places + hebb_windows_place(volley.windows, pane, volley.senders[done + i]);
        for (int64_t first = 0; first < pane.cells; first += DENSE_CELLS) {
            HebbBytes counts[DENSE_VECTORS] = {0};
            for (int i = 0; i < count; i++)
#pragma GCC unroll 4
                for (int64_t v = 0; v < DENSE_VECTORS; v++)
                    counts[v] += hebb_load_bytes(windows[i] + first + v * HEBB_VECTOR_BYTES);
            uint8_t bytes[DENSE_CELLS];
            memcpy(bytes, counts, sizeof bytes);
            add_counts(sums + first, bytes, hebb_min(DENSE_CELLS, pane.cells - first), volley.weight);
        }
    }
}

/* `sums` are those of `piece`, and only its cells that are in `cells` get any. */
static void add_volley(Volley volley, HebbPiece piece, HebbRange cells, int64_t *sums) {
    const double each = (double)volley.count * volley.windows->projection->probability;
    void (*const add)(Volley, HebbPane, int64_t *) = volley.windows->places && each >= 0.3 ? add_dense
                                                     : each >= 0.7 && volley.counts        ? add_busy
                                                                                           : add_sparse;
    const int64_t end = hebb_min(cells.end, piece.cells.end);
    for (int64_t first = hebb_max(cells.first, piece.cells.first); first < end;) {
        const HebbPane pane = hebb_windows_pane(
            volley.windows, (HebbRange){.first = first, .end = hebb_min(end, first + HEBB_CACHED_CELLS)});
        add(volley, pane, sums + piece.local + first - piece.cells.first);
        first += pane.cells;
    }
}

/* Senders that have the same partners go together. */
static void add_same_weights(const HebbBundle *bundle, Volley volley, HebbPiece piece) {
    const HebbWindows *windows = volley.windows;
    const HebbProjection *projection = windows->projection;
    int64_t *sums = hebb_bundle_sums(bundle, volley.weight < 0);
    if (projection->pairs != HEBB_PAIRS_WITHIN)
        add_volley(volley, piece, piece.cells, sums);
    if (projection->pairs == HEBB_PAIRS_ALL && (windows->from != windows->to || projection->self_connections))
        return;
    for (int64_t i = 0, together = 0; i < volley.count; i++) {
        const int64_t *sender = &volley.senders[i];
        const HebbPartners partners =
            hebb_projection_partners(projection, windows->from, *sender, windows->to);
        if (projection->pairs != HEBB_PAIRS_BETWEEN && partners.hole.first < partners.hole.end &&
            *sender >= piece.cells.first && *sender < piece.cells.end) {
            const uint32_t place =
                hebb_windows_place(windows, hebb_windows_pane(windows, partners.hole), *sender);
            sums[piece.local + *sender - piece.cells.first] -=
                *hebb_windows_seek(windows, place) == place ? volley.weight : 0;
        }
        together++;
        if (projection->pairs == HEBB_PAIRS_ALL ||
            (i + 1 < volley.count && (sender[1] - windows->from->first_cell) / windows->from->cells ==
                                         (*sender - windows->from->first_cell) / windows->from->cells))
            continue;
        const bool is_within = projection->pairs == HEBB_PAIRS_WITHIN;
        add_volley((Volley){windows, sender + 1 - together, together,
                            is_within ? volley.weight : -volley.weight, NULL},
                   piece, is_within ? partners.within : partners.hole, sums);
        together = 0;
    }
}

typedef struct {
    const HebbBundle *bundle;
    const HebbDelivery *delivery;
    int64_t to_local;
} Adder;

static void add_synapse(void *context, const HebbSynapse *synapse) {
    const Adder *adder = context;
    const HebbBundle *bundle = adder->bundle;
    hebb_bundle_sums(bundle, synapse->inhibitory)[synapse->target + adder->to_local] +=
        (int64_t)hebb_bundle_value(bundle, hebb_bundle_store(bundle, synapse));
    hebb_delivery_wake(adder->delivery, bundle->set->to, synapse->target + adder->to_local);
}

/* As add_synapse for each, but with what a sender's synapses share worked out once. */
static void add_drawn(const HebbBundle *bundle, int64_t sender, HebbPiece piece) {
    const HebbWindows *windows = &bundle->windows;
    const HebbSpread spread = windows->projection->weight;
    const HebbPartners partners =
        hebb_projection_partners(windows->projection, windows->from, sender, windows->to);
    const uint64_t key = windows->synapse_key;
    const bool is_real = bundle->cells.is_real;
    int64_t *restrict sums = hebb_bundle_sums(bundle, spread.low < 0);
    HebbRange cells = {.first = hebb_max(piece.cells.first, partners.within.first),
                       .end = hebb_min(piece.cells.end, partners.within.end)};
    for (HebbPane pane; cells.first < cells.end; cells.first += pane.cells) {
        pane = hebb_windows_pane(windows, cells);
        const uint32_t place = hebb_windows_place(windows, pane, sender);
        for (const uint32_t *hit = hebb_windows_seek(windows, place); *hit < place + pane.cells; hit++) {
            const int64_t target = cells.first + *hit - place;
            HebbSynapse synapse;
            hebb_synapse_set_weight(&synapse, hebb_spread_draw(spread, key, sender, target));
            if ((uint64_t)(target - partners.hole.first) >=
                (uint64_t)(partners.hole.end - partners.hole.first))
                sums[piece.local + target - piece.cells.first] +=
                    is_real ? (int64_t)(synapse.real * (float)HEBB_REAL_UNIT) : synapse.weight;
        }
    }
}

static int64_t list_senders(const HebbBundle *bundle, const HebbSpikes *spikes, HebbScratch *scratch) {
    const HebbPopulation *from = bundle->set->from;
    const HebbRanges *senders = &bundle->set->projection->from;
    const bool are_all = bundle->set->senders == (double)from->total_cells;
    int64_t count = 0;
    for (int64_t i = 0; i < spikes->count; i++) {
        const HebbFiring *firing = hebb_spikes_at(spikes, i);
        if (!hebb_population_has_tile(from, firing->tile))
            continue;
        const int64_t first = hebb_tile_first_cell(bundle->windows.network, firing->tile);
        if (count + HEBB_TILE_CELLS > scratch->sender_capacity)
            scratch->senders = hebb_grow(scratch->senders, &scratch->sender_capacity, count + HEBB_TILE_CELLS,
                                         sizeof *scratch->senders);
        for (int64_t w = 0; w < spikes->words; w++) {
            for (uint64_t rest = firing->masks[w]; rest; rest &= rest - 1) {
                scratch->senders[count] = first + 64 * w + __builtin_ctzll(rest);
                count += are_all || hebb_ranges_contain(senders, scratch->senders[count]);
            }
        }
    }
    return count;
}

void hebb_push_windows(const HebbBundle *bundle, int share, const HebbDelivery *delivery) {
    const HebbSpikes *spikes =
        hebb_history_at(&delivery->synapses->history, delivery->step - bundle->delays.first);
    HebbScratch *scratch = delivery->scratch;
    if (!scratch->counts)
        scratch->counts = hebb_map(HEBB_CACHED_CELLS, sizeof *scratch->counts);
    const HebbProjection *projection = bundle->set->projection;
    const int64_t count = spikes ? list_senders(bundle, spikes, delivery->scratch) : 0,
                  *senders = delivery->scratch->senders;
    for (int64_t p = bundle->share_pieces[share]; count > 0 && p < bundle->share_pieces[share + 1]; p++) {
        const HebbPiece piece = bundle->pieces[p];
        delivery->scratch->sums.events +=
            (double)count * (double)(piece.cells.end - piece.cells.first) * bundle->density;
        if (projection->weight.low == projection->weight.high && !delivery->awake) {
            add_same_weights(
                bundle, (Volley){&bundle->windows, senders, count, bundle->weight, scratch->counts}, piece);
            continue;
        }
        for (int64_t i = 0; i < count; i++)
            if (!delivery->awake)
                add_drawn(bundle, senders[i], piece);
            else
                hebb_windows_list(
                    &bundle->windows, senders[i], piece.cells,
                    (HebbSink){add_synapse, &(Adder){bundle, delivery, piece.local - piece.cells.first}});
    }
}
