/* The cell of the standard Hopfield net. Its state is +1, on which it fires, or -1. */
#include "base/bits.h"
#include "base/fixed.h"
#include "engine/cell_model.h"
#include "models/hopfield/hopfield.h"
#include "network/pairwise.h"

enum { STATE, PREVIOUS, PATTERN };

typedef struct {
    int64_t patterns, sweep;
    double cue_noise;
} Parameters;

static HebbStatus configure(const HebbNode *cell, const HebbNode *root, void *parameters) {
    const HebbNode *wiring = hebb_get(root, "network.wiring");
    if (!hebb_is(wiring, "rule", "outer-product"))
        return hebb_fail_at(wiring->place, "the hopfield model needs patterns; use wiring = { rule = "
                                           "\"outer-product\"; patterns = 10; }, or so");
    *(Parameters *)parameters = (Parameters){.patterns = hebb_get_int(wiring, "patterns"),
                                             .sweep = hebb_hopfield_sweep(root),
                                             .cue_noise = hebb_get_real(cell, "cue_noise")};
    return HEBB_OK;
}

static int32_t *field(const HebbTile *tile, int which) {
    return tile->state + which * tile->stride;
}

static int32_t spin(bool is_up) {
    return is_up ? HEBB_ONE : -HEBB_ONE;
}

static void start(const HebbTile *tile) {
    const Parameters *given = tile->parameters;
    HebbRandom choice = hebb_random(tile->seed, HEBB_PURPOSE('h', 'c', 'u', 'e'), 0, 0),
               noise = hebb_random(tile->seed, HEBB_PURPOSE('h', 'f', 'l', 'p'), 0, tile->id);
    uint64_t pattern[HEBB_TILE_WORDS], flips[HEBB_TILE_WORDS];
    hebb_hopfield_pattern(tile->wiring_seed, hebb_random_below(&choice, given->patterns), tile->id,
                          tile->cells, pattern);
    hebb_random_mask(&noise, given->cue_noise, tile->cells, flips);
    for (int i = 0; i < tile->cells; i++) {
        field(tile, PATTERN)[i] = spin(hebb_bit(pattern, i));
        field(tile, STATE)[i] = spin(hebb_bit(pattern, i) != hebb_bit(flips, i));
    }
}

static void stimulate(const HebbTile *tile, const uint64_t *cells, int32_t strength) {
    for (int i = 0; i < tile->cells; i++)
        if (hebb_bit(cells, i))
            field(tile, STATE)[i] = strength;
}

static bool fire(const HebbTile *tile, uint64_t *fired) {
    const int32_t *state = field(tile, STATE), *pattern = field(tile, PATTERN);
    int32_t *previous = field(tile, PREVIOUS);
    int wrong = 0, changed = 0;
    for (int i = 0; i < tile->cells; i++) {
        fired[i / 64] |= (uint64_t)(state[i] > 0) << (i % 64);
        wrong += state[i] != pattern[i];
        changed += state[i] != previous[i];
        previous[i] = state[i];
    }
    tile->added[HEBB_HOPFIELD_WRONG] += wrong;
    tile->added[HEBB_HOPFIELD_CHANGED] += changed;
    return true;
}

static void integrate(const HebbTile *tile, const int64_t *input) {
    const HebbHopfieldWeights *weights = tile->pathway;
    const int64_t *sums = weights->weight_sums + tile->local * weights->stride;
    const int64_t sweep = ((const Parameters *)tile->parameters)->sweep,
                  turn = tile->step % sweep - tile->first_cell;
    int32_t *state = field(tile, STATE);
    if (sweep == 1) {
        for (int i = 0; i < tile->cells; i++)
            state[i] = spin(2 * input[i] > sums[i]);
    } else if (turn >= 0 && turn < tile->cells) {
        state[turn] = spin(2 * input[turn] > sums[turn]);
    }
}

const HebbCellModel HEBB_PER_ISA(hebb_cell_hopfield) = {
    .name = "hopfield",
    .fields = {"state", "previous", "pattern"},
    .parameter_bytes = sizeof(Parameters),
    .default_strength = 1,
    .configure = configure,
    .start = start,
    .stimulate = stimulate,
    .fire = fire,
    .integrate = integrate,
};
