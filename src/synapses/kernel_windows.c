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
    DENSE_AHEAD = 256,
    DENSE_CELLS = DENSE_VECTORS * HEBB_VECTOR_BYTES
};

typedef struct {
    const HebbWindows *windows;
    const int64_t *senders;
    int64_t count;
} Volley;

/* Where hits go, from some cell on: each adds `amount` to a count if there are counts,
 * and to a sum if not. */
typedef struct {
    uint16_t *counts;
    int64_t *sums;
    int64_t amount;
} Outlet;

/* From a local cell on. `sign` is -1 to take hits back. */
HEBB_INLINE Outlet outlet_at(const HebbBundle *bundle, int64_t local_cell, int sign) {
    return bundle->tally ? (Outlet){.counts = bundle->tally + local_cell, .amount = sign}
                         : (Outlet){.sums = hebb_bundle_sums(bundle, bundle->weight < 0) + local_cell,
                                    .amount = sign * bundle->weight};
}

HEBB_INLINE void add_line(Outlet outlet, const uint32_t *line, size_t length) {
    if (outlet.counts)
#pragma GCC unroll 8
        for (size_t i = 0; i < length; i++)
            outlet.counts[line[i]] += (uint16_t)outlet.amount;
    else
#pragma GCC unroll 8
        for (size_t i = 0; i < length; i++)
            outlet.sums[line[i]] += outlet.amount;
}

static void add_sparse(Volley volley, HebbPane pane, Outlet outlet) {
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
                    add_line(outlet, line, filled);
                    filled = 0;
                }
            } while (hits[0] < place + cells);
        }
    }
    add_line(outlet, line, filled);
}

HEBB_INLINE void add_counts(Outlet outlet, int64_t first, const uint8_t *restrict counts, int64_t cells) {
    if (outlet.counts) {
#pragma omp simd
        for (int64_t i = 0; i < cells; i++)
            outlet.counts[first + i] += (uint16_t)(counts[i] * outlet.amount);
        return;
    }
#pragma omp simd
    for (int64_t i = 0; i < cells; i++)
        outlet.sums[first + i] += hebb_count_times(counts[i], outlet.amount);
}

HEBB_INLINE void add_dense(Volley volley, HebbPane pane, Outlet outlet) {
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
                for (int64_t v = 0; v < DENSE_VECTORS; v++) {
                    counts[v] += hebb_load_bytes(windows[i] + first + v * HEBB_VECTOR_BYTES);
                    if (v * HEBB_VECTOR_BYTES % 64 == 0) /* too many streams for the processor to follow */
                        __builtin_prefetch(windows[i] + first + v * HEBB_VECTOR_BYTES + DENSE_AHEAD);
                }
            uint8_t bytes[DENSE_CELLS];
            memcpy(bytes, counts, sizeof bytes);
            add_counts(outlet, first, bytes, hebb_min(DENSE_CELLS, pane.cells - first));
        }
    }
}

/* Only the cells of `piece` that are in `cells` get any. */
HEBB_INLINE void add_volley(const HebbBundle *bundle, Volley volley, HebbPiece piece, HebbRange cells,
                            int sign) {
    const double each = (double)volley.count * volley.windows->projection->probability;
    const bool is_dense = volley.windows->places && (bundle->tally || each >= 0.3);
    const int64_t end = hebb_min(cells.end, piece.cells.end);
    for (int64_t first = hebb_max(cells.first, piece.cells.first); first < end;) {
        const HebbPane pane = hebb_windows_pane(
            volley.windows, (HebbRange){.first = first, .end = hebb_min(end, first + HEBB_CACHED_CELLS)});
        const Outlet outlet = outlet_at(bundle, piece.local + first - piece.cells.first, sign);
        if (is_dense)
            add_dense(volley, pane, outlet);
        else
            add_sparse(volley, pane, outlet);
        first += pane.cells;
    }
}

/* Senders that have the same partners go together. */
static void add_same_weights(const HebbBundle *bundle, Volley volley, HebbPiece piece) {
    const HebbWindows *windows = volley.windows;
    const HebbProjection *projection = windows->projection;

    if (projection->pairs != HEBB_PAIRS_WITHIN)
        add_volley(bundle, volley, piece, piece.cells, 1);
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
            add_line(outlet_at(bundle, piece.local + *sender - piece.cells.first, -1), (uint32_t[]){0},
                     hebb_windows_is_hit(windows, place));
        }
        together++;
        if (projection->pairs == HEBB_PAIRS_ALL ||
            (i + 1 < volley.count && (sender[1] - windows->from->first_cell) / windows->from->cells ==
                                         (*sender - windows->from->first_cell) / windows->from->cells))
            continue;
        const bool is_within = projection->pairs == HEBB_PAIRS_WITHIN;
        add_volley(bundle, (Volley){windows, sender + 1 - together, together}, piece,
                   is_within ? partners.within : partners.hole, is_within ? 1 : -1);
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
    if (bundle->tally)
        bundle->tally[synapse->target + adder->to_local]++;
    else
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

static bool has_all_senders(const HebbBundle *bundle) {
    return bundle->set->senders == (double)bundle->set->from->total_cells;
}

static bool have_same_senders(const HebbBundle *a, const HebbBundle *b) {
    return a->set->from == b->set->from && a->delays.first == b->delays.first && has_all_senders(a) &&
           has_all_senders(b);
}

static int64_t list_senders(const HebbBundle *bundle, const HebbSpikes *spikes, HebbScratch *scratch) {
    const HebbPopulation *from = bundle->set->from;
    const HebbRanges *senders = &bundle->set->projection->from;
    const bool are_all = has_all_senders(bundle);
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

void hebb_push_windows(const HebbBundle *bundle, int share, HebbDelivery *delivery) {
    if (!delivery->listed || !have_same_senders(delivery->listed, bundle)) {
        const HebbSpikes *spikes =
            hebb_history_at(&delivery->synapses->history, delivery->step - bundle->delays.first);
        delivery->sender_count = spikes ? list_senders(bundle, spikes, delivery->scratch) : 0;
        delivery->listed = bundle;
    }

    const HebbProjection *projection = bundle->set->projection;
    const int64_t count = delivery->sender_count, *senders = delivery->scratch->senders;
    for (int64_t p = bundle->share_pieces[share]; count > 0 && p < bundle->share_pieces[share + 1]; p++) {
        const HebbPiece piece = bundle->pieces[p];
        delivery->scratch->sums.events +=
            (double)count * (double)(piece.cells.end - piece.cells.first) * bundle->density;
        if (projection->weight.low == projection->weight.high && !delivery->awake) {
            add_same_weights(bundle, (Volley){&bundle->windows, senders, count}, piece);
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
