/* The binary cell of Wickelgren (1992). Inhibition is one threshold for the whole net, which follows the
 * number of active cells. A cell that reaches it is active for two steps, and the engine's spikes are the
 * active cells. Noise can take the threshold below 0, so the model never rests. */
#include "base/bits.h"
#include "base/fixed.h"
#include "base/memory.h"
#include "base/random.h"
#include "base/simd.h"
#include "engine/cell_model.h"
#include "models/webs/web.h"

enum { BASAL, APICAL, REACHED, ACTIVE };
enum { MOST_PIECES = 8, MOST_INPUT = 1000 * HEBB_ONE };

typedef struct {
    int64_t from;
    int32_t value, slope;
} Piece;

typedef struct {
    Piece pieces[MOST_PIECES];
    int64_t piece_count, jolt_after, jolt_every;
    int32_t reduction, reduction_decay, apical, apical_decay, noise, jolt;
} Parameters;

static HebbStatus configure(const HebbNode *cell, const HebbNode *root, void *parameters) {
    const HebbNode *pieces = hebb_get(cell, "thresholds"), *variants = hebb_find(root, "cell.variants");
    Parameters *given = parameters;
    *given = (Parameters){
        .piece_count = pieces->count,
        .jolt_after = hebb_get_int(cell, "jolt_after"),
        .jolt_every = hebb_get_int(cell, "jolt_every"),
        .reduction = hebb_get_fixed(cell, "reduction"),
        .reduction_decay = hebb_get_fixed(cell, "reduction_decay"),
        .apical = hebb_get_fixed(cell, "apical"),
        .apical_decay = hebb_get_fixed(cell, "apical_decay"),
        .noise = hebb_get_fixed(cell, "noise"),
        .jolt = hebb_get_fixed(cell, "jolt"),
    };
    if (variants)
        return hebb_fail_at(variants->place, "all web cells share one threshold; remove cell.variants");
    bool is_valid = pieces->count > 0 && pieces->count <= MOST_PIECES;
    for (int64_t i = 0; is_valid && i < pieces->count; i++) {
        const HebbNode *piece = pieces->children[i];
        given->pieces[i] = (Piece){hebb_get_int(piece, "from"), hebb_get_fixed(piece, "value"),
                                   hebb_get_fixed(piece, "slope")};
        is_valid = i == 0 ? given->pieces[i].from == 0 : given->pieces[i].from > given->pieces[i - 1].from;
    }
    return is_valid ? HEBB_OK
                    : hebb_fail_at(pieces->place,
                                   "thresholds must have 1 to %d pieces, whose \"from\" rises from 0",
                                   MOST_PIECES);
}

/* Only a stimulated cell reaches INT32_MAX. The caps keep the products within 64 bits and change nothing. */
static int32_t threshold_of(const HebbTile *tile) {
    const Parameters *given = tile->parameters;
    const int64_t step = tile->step, active = tile->sums->spikes;
    if (step == 0)
        return INT32_MAX;
    const Piece *piece = given->pieces + given->piece_count - 1;
    while (piece->from > active)
        piece--;
    const int64_t level = piece->value + piece->slope * hebb_min(active - piece->from, UINT32_MAX);
    const int64_t reduction = given->reduction - given->reduction_decay * hebb_min(step, INT32_MAX);
    const int64_t width =
        step > given->jolt_after && step % given->jolt_every == 0 ? given->jolt : given->noise;
    HebbRandom random = hebb_random(tile->seed, HEBB_PURPOSE('w', 'e', 'b', 'h'), step, 0);
    const int64_t noise = hebb_random_below(&random, 2 * width + 1) - width;
    return (int32_t)hebb_min(level - hebb_max(reduction, 0) + noise, INT32_MAX);
}

static void stimulate(const HebbTile *tile, const uint64_t *cells, int32_t strength) {
    (void)strength;
    const int32_t apical = ((const Parameters *)tile->parameters)->apical;
    const int words = (tile->cells + 63) / 64;
    for (int i = hebb_next_bit(cells, words, 0); i >= 0; i = hebb_next_bit(cells, words, i + 1)) {
        tile->state[APICAL * tile->stride + i] = apical;
        tile->state[BASAL * tile->stride + i] = INT32_MAX - apical;
    }
}

static bool fire(const HebbTile *tile, uint64_t *fired) {
    const int32_t threshold = threshold_of(tile),
                  decay = ((const Parameters *)tile->parameters)->apical_decay;
    const int64_t stride = tile->stride;
    const HebbInts zero = {0};
    for (int i = 0; i < tile->padded; i += HEBB_LANES) {
        int32_t *state = tile->state + i;
        const HebbInts exists = hebb_bit_lanes(hebb_span_word(0, 0, tile->cells - i));
        const HebbInts apical = hebb_load_ints(state + APICAL * stride), faded = apical - decay;
        const HebbWords sum = (HebbWords)hebb_load_ints(state + BASAL * stride) + (HebbWords)apical;
        const HebbInts reaches = ((HebbInts)sum >= threshold) & exists;
        const HebbInts active = reaches | (hebb_load_ints(state + REACHED * stride) != zero);
        tile->added[HEBB_WEB_STILL_ACTIVE] +=
            __builtin_popcountll(hebb_lane_bits(active & (hebb_load_ints(state + ACTIVE * stride) != zero)));
        hebb_store_ints(state + APICAL * stride, faded & (faded > zero));
        hebb_store_ints(state + REACHED * stride, reaches & HEBB_ONE);
        hebb_store_ints(state + ACTIVE * stride, active & HEBB_ONE);
        fired[i / 64] |= hebb_lane_bits(active) << (i % 64);
    }
    return true;
}

static void integrate(const HebbTile *tile, const int64_t *input) {
    const int padded = tile->padded;
    int32_t *basal = tile->state + BASAL * tile->stride;
#pragma omp simd
    for (int i = 0; i < padded; i++)
        basal[i] = (int32_t)hebb_max(hebb_min(input[i], MOST_INPUT), -MOST_INPUT);
}

const HebbCellModel HEBB_PER_ISA(hebb_cell_web) = {
    .name = "web",
    .fields = {"basal", "apical", "reached", "active"},
    .bounds = {[APICAL] = {0, INT32_MAX}},
    .parameter_bytes = sizeof(Parameters),
    .default_strength = 1,
    .configure = configure,
    .stimulate = stimulate,
    .fire = fire,
    .integrate = integrate,
};
