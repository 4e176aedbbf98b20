/* The graded cell of de Vries and van Slochteren (2008). It sends its activity over its excitatory synapses
 * while that is at or above one threshold, and over its inhibitory ones while it is at or above another.
 *
 * `fire` sends the activity of step t, and `integrate` makes that of step t + 1 from the synapses, the
 * stimulus and the noise. Arousal control needs the network's mean of the result, so it waits for the next
 * `fire`. The cells that pad a tile are held at activity 0, and so neither send nor count. */
#include "base/fixed.h"
#include "base/memory.h"
#include "base/noise.h"
#include "base/random.h"
#include "engine/cell_model.h"
#include "models/loop/rate.h"
#include "network/pairwise.h"

enum { TOTAL_ACTIVITY, TOTAL_CELLS };

/* Bounds that keep every sum within 32 bits. */
enum { MOST_INPUT = 100 * HEBB_ONE, MOST_GAIN = 10 * HEBB_ONE, MOST_THRESHOLD = 100 * HEBB_ONE };

/* Synaptic input is narrowed by a shift, which every instruction set has for vectors, unlike a division. */
enum { INPUT_SHIFT = 20 };
#define MILLIONTHS_PER_SHIFTED ((float)(1 << INPUT_SHIFT) / HEBB_ONE)

typedef struct {
    int32_t mean;
    float sd;
} Spread;

/* Steers a cell by how far a running average of its activity is from a target. Off if its rate is 0. */
typedef struct {
    float rate, smoothing;
    int32_t target;
} Regulator;

typedef struct {
    float retention, noise;
    Spread thresholds[2]; /* for exciting, and for inhibiting */
    int32_t arousal_limit, arousal_level;
    Regulator scaling, homeostasis;
} Parameters;

static Spread read_spread(const HebbNode *given) {
    return (Spread){hebb_get_fixed(given, "mean"), (float)hebb_get_fixed(given, "sd")};
}

static Regulator read_regulator(const HebbNode *given) {
    if (!given)
        return (Regulator){0};
    return (Regulator){(float)hebb_get_real(given, "rate"), (float)(1 / hebb_get_real(given, "steps")),
                       hebb_get_fixed(given, "target")};
}

static HebbStatus configure(const HebbNode *cell, const HebbNode *root, void *parameters) {
    (void)root;
    const HebbNode *arousal = hebb_find(cell, "arousal");
    *(Parameters *)parameters = (Parameters){
        .retention = (float)(1 - hebb_get_real(cell, "decay")),
        .noise = (float)hebb_get_fixed(cell, "noise"),
        .thresholds = {read_spread(hebb_get(cell, "excitatory_threshold")),
                       read_spread(hebb_get(cell, "inhibitory_threshold"))},
        .arousal_limit = arousal ? hebb_get_fixed(arousal, "limit") : HEBB_ONE, /* which no mean exceeds */
        .arousal_level = arousal ? hebb_get_fixed(arousal, "level") : 0,
        .scaling = read_regulator(hebb_find(cell, "scaling")),
        .homeostasis = read_regulator(hebb_find(cell, "homeostasis")),
    };
    return HEBB_OK;
}

HEBB_INLINE int32_t *field(const HebbTile *tile, HebbRateField which) {
    return tile->state + which * tile->stride;
}

HEBB_INLINE HebbInts clamp(HebbInts values, int32_t low, int32_t high) {
    values = hebb_select(values < low, (HebbInts){0} + low, values);
    return hebb_select(values > high, (HebbInts){0} + high, values);
}

HEBB_INLINE HebbInts as_activity(HebbInts values, int first, int cells) {
    return clamp(values, 0, HEBB_ONE) & (hebb_lane_numbers() + first < cells);
}

static void draw_thresholds(const HebbTile *tile, int sign, int32_t *thresholds) {
    const Spread spread = ((const Parameters *)tile->parameters)->thresholds[sign];
    const uint64_t key =
        hebb_random(tile->wiring_seed, HEBB_PURPOSE('t', 'h', 'r', 's'), sign, tile->id).state;
    for (int i = 0; i < tile->padded; i += HEBB_LANES)
        hebb_store_ints(thresholds + i, spread.mean + hebb_round_floats(hebb_noise(key, i) * spread.sd));
}

static void start(const HebbTile *tile) {
    const Parameters *given = tile->parameters;
    draw_thresholds(tile, 0, field(tile, HEBB_RATE_EXCITATORY_THRESHOLD));
    draw_thresholds(tile, 1, field(tile, HEBB_RATE_INHIBITORY_THRESHOLD));
    for (int i = 0; i < tile->padded; i++) {
        field(tile, HEBB_RATE_GAIN)[i] = HEBB_ONE;
        field(tile, HEBB_RATE_SCALING_AVERAGE)[i] = given->scaling.target;
        field(tile, HEBB_RATE_HOMEOSTASIS_AVERAGE)[i] = given->homeostasis.target;
    }
}

static void stimulate(const HebbTile *tile, const uint64_t *cells, int32_t strength) {
    int32_t *stimuli = field(tile, HEBB_RATE_STIMULUS);
    for (int i = 0; i < tile->padded; i += HEBB_LANES) {
        const HebbInts added = hebb_bit_lanes(cells[i / 64] >> (i % 64)) & strength;
        hebb_store_ints(stimuli + i, clamp(hebb_load_ints(stimuli + i) + added, -MOST_INPUT, MOST_INPUT));
    }
}

static void control_arousal(const HebbTile *tile) {
    const Parameters *given = tile->parameters;
    const int64_t total = tile->sums->integrated[TOTAL_ACTIVITY], cells = tile->sums->integrated[TOTAL_CELLS];
    /* Whether total / cells, unrounded, exceeds the limit. A product could overflow. */
    if (cells <= 0 || total <= 0 || (total - 1) / cells < given->arousal_limit)
        return;
    const int32_t excess = (int32_t)hebb_min(total / cells, HEBB_ONE) - given->arousal_level;
    int32_t *activities = field(tile, HEBB_RATE_ACTIVITY);
    for (int i = 0; i < tile->padded; i += HEBB_LANES)
        hebb_store_ints(activities + i, as_activity(hebb_load_ints(activities + i) - excess, i, tile->cells));
}

static bool fire(const HebbTile *tile, uint64_t *fired) {
    int32_t *restrict values = tile->values;
    control_arousal(tile);
    const int32_t *activities = field(tile, HEBB_RATE_ACTIVITY),
                  *to_excite = field(tile, HEBB_RATE_EXCITATORY_THRESHOLD),
                  *to_inhibit = field(tile, HEBB_RATE_INHIBITORY_THRESHOLD);
    for (int i = 0, padded = tile->padded; i < padded; i += HEBB_LANES) {
        const HebbInts activity = hebb_load_ints(activities + i);
        const HebbInts reaches =
            (activity >= hebb_load_ints(to_excite + i)) | (activity >= hebb_load_ints(to_inhibit + i));
        fired[i / 64] |= hebb_lane_bits(reaches & (activity > 0)) << (i % 64);
    }
    for (int64_t i = 0, cells = tile->cells; i < cells; i++) {
        values[2 * i] = activities[i] & -(activities[i] >= to_excite[i]);
        values[2 * i + 1] = activities[i] & -(activities[i] >= to_inhibit[i]);
    }
    return true;
}

/* Moves the running averages on, and returns the regulator's rate times their excess over its target. */
HEBB_INLINE HebbFloats follow(Regulator regulator, const int32_t *activities, int32_t *averages) {
    HebbInts average = hebb_load_ints(averages);
    average += hebb_round_floats(hebb_to_floats(hebb_load_ints(activities) - average) * regulator.smoothing);
    hebb_store_ints(averages, average);
    return hebb_to_floats(average - regulator.target) * regulator.rate;
}

static void scale_synapses(const HebbTile *tile, Regulator scaling) {
    const int32_t *activities = field(tile, HEBB_RATE_ACTIVITY);
    int32_t *averages = field(tile, HEBB_RATE_SCALING_AVERAGE), *gains = field(tile, HEBB_RATE_GAIN);
    for (int i = 0, padded = tile->padded; i < padded; i += HEBB_LANES) {
        const HebbInts gain = hebb_load_ints(gains + i);
        const HebbFloats share = follow(scaling, activities + i, averages + i) * (1.0F / HEBB_ONE);
        hebb_store_ints(gains + i,
                        clamp(gain - hebb_round_floats(hebb_to_floats(gain) * share), 0, MOST_GAIN));
    }
}

static void move_thresholds(const HebbTile *tile, Regulator homeostasis) {
    const int32_t *activities = field(tile, HEBB_RATE_ACTIVITY);
    int32_t *averages = field(tile, HEBB_RATE_HOMEOSTASIS_AVERAGE),
            *thresholds = field(tile, HEBB_RATE_EXCITATORY_THRESHOLD);
    for (int i = 0, padded = tile->padded; i < padded; i += HEBB_LANES) {
        const HebbInts move = hebb_round_floats(follow(homeostasis, activities + i, averages + i));
        hebb_store_ints(thresholds + i,
                        clamp(hebb_load_ints(thresholds + i) + move, -MOST_THRESHOLD, MOST_THRESHOLD));
    }
}

static void integrate(const HebbTile *tile, const int64_t *input) {
    const Parameters given = *(const Parameters *)tile->parameters;
    const int cells = tile->cells, padded = tile->padded;
    const int64_t most = (int64_t)MOST_INPUT * HEBB_ONE;
    int32_t shifted[HEBB_TILE_CELLS];
    for (int i = 0; i < padded; i++)
        shifted[i] = (int32_t)(hebb_max(-most, hebb_min(input[i], most)) >> INPUT_SHIFT);

    const uint64_t key =
        hebb_random(tile->seed, HEBB_PURPOSE('n', 'o', 'i', 's'), tile->step, tile->id).state;
    int32_t *activities = field(tile, HEBB_RATE_ACTIVITY), *stimuli = field(tile, HEBB_RATE_STIMULUS);
    const int32_t *gains = field(tile, HEBB_RATE_GAIN);
    HebbInts totals = {0};
    for (int i = 0; i < padded; i += HEBB_LANES) {
        const HebbInts synaptic = hebb_load_ints(shifted + i),
                       gain = hebb_select(synaptic > 0, hebb_load_ints(gains + i), (HebbInts){0} + HEBB_ONE);
        const HebbFloats sum =
            hebb_to_floats(hebb_load_ints(activities + i)) * given.retention +
            hebb_to_floats(synaptic) * hebb_to_floats(gain) * (MILLIONTHS_PER_SHIFTED / HEBB_ONE) +
            hebb_noise(key, i) * given.noise;
        const HebbInts activity = as_activity(hebb_round_floats(sum) + hebb_load_ints(stimuli + i), i, cells);
        hebb_store_ints(activities + i, activity);
        hebb_store_ints(stimuli + i, (HebbInts){0});
        totals += activity;
    }
    for (int lane = 0; lane < HEBB_LANES; lane++)
        tile->added[TOTAL_ACTIVITY] += totals[lane];
    tile->added[TOTAL_CELLS] += cells;
    if (given.scaling.rate > 0)
        scale_synapses(tile, given.scaling);
    if (given.homeostasis.rate > 0)
        move_thresholds(tile, given.homeostasis);
}

const HebbCellModel HEBB_PER_ISA(hebb_cell_rate) = {
    .name = "rate",
    .fields =
        {
            [HEBB_RATE_ACTIVITY] = "activity",
            [HEBB_RATE_STIMULUS] = "stimulus",
            [HEBB_RATE_EXCITATORY_THRESHOLD] = "excitatory_threshold",
            [HEBB_RATE_INHIBITORY_THRESHOLD] = "inhibitory_threshold",
            [HEBB_RATE_GAIN] = "gain",
            [HEBB_RATE_SCALING_AVERAGE] = "scaling_average",
            [HEBB_RATE_HOMEOSTASIS_AVERAGE] = "homeostasis_average",
        },
    .bounds =
        {
            [HEBB_RATE_ACTIVITY] = {0, HEBB_ONE},
            [HEBB_RATE_STIMULUS] = {-MOST_INPUT, MOST_INPUT},
            [HEBB_RATE_EXCITATORY_THRESHOLD] = {-10 * MOST_THRESHOLD, 10 * MOST_THRESHOLD},
            [HEBB_RATE_GAIN] = {0, MOST_GAIN},
            [HEBB_RATE_SCALING_AVERAGE] = {0, HEBB_ONE},
            [HEBB_RATE_HOMEOSTASIS_AVERAGE] = {0, HEBB_ONE},
        },
    .parameter_bytes = sizeof(Parameters),
    .default_strength = 0.25,
    .graded = true,
    .sums_before_firing = true,
    .configure = configure,
    .start = start,
    .stimulate = stimulate,
    .fire = fire,
    .integrate = integrate,
};
