/* The thesis's learning rules.
 *
 * All four rules of the thesis move a weight by `rate` of the way to a goal: 1 if both cells fired and 0 if
 * only one did, less 1 for an inhibitory sender. The move is rounded to the nearest millionth, halves away
 * from 0. Vectors do that in floating point, with a rate that is a little too large: enough to push each
 * half away from 0, and too little to change any other rounding. So the answer is that of integers. */
#include "base/bits.h"
#include "base/fixed.h"
#include "base/simd.h"
#include "synapses/panel_sweep.h"

enum { CODE_FIRED = 1, CODE_INHIBITORY = 2, LINE_WORDS = 16 };

/* The rule as it is written. */
static int64_t moved(int64_t weight, int64_t one, int32_t rate, bool both_fired, bool inhibitory) {
    const int64_t gap = (both_fired - inhibitory) * one - weight;
    return weight + (gap * rate + (gap < 0 ? -HEBB_ONE : HEBB_ONE) / 2) / HEBB_ONE;
}

static void learn_row(const HebbLearningRow *row) {
    for (int i = 0; i < row->count; i++)
        row->weights[i] = (double)moved((int64_t)row->weights[i], (int64_t)row->unit, row->rate,
                                        row->traces[i] > 0, row->inhibitory[i]);
}

static HebbLearningNeeds needs(const void *parameters) {
    (void)parameters;
    return (HebbLearningNeeds){.most_weight = 1};
}

/* For blocks with wide weights. */
static void learn_plainly(HebbBlockView block, const HebbLearningStep *step, bool by_receiver) {
    for (HebbBlockWalk at = {0}; hebb_block_next(block, &at);) {
        const bool pre = hebb_bit(step->pre, at.sender), post = hebb_bit(step->post, at.target);
        if (by_receiver ? post : pre)
            hebb_block_set_weight(block, at.index,
                                  (int32_t)moved(hebb_block_weight(block, at.index), HEBB_ONE, step->rate,
                                                 pre && post, at.inhibitory));
    }
}

/* Gives each synapse its sender's code. Each row overruns, and the next mends that. */
static void spread_codes(HebbBlockView block, const HebbLearningStep *step) {
    int32_t row_codes[HEBB_BLOCK_ROWS];
    uint8_t *codes = step->codes;
    for (uint32_t r = 0; r < block.row_count; r += HEBB_LANES) {
        const HebbInts rows = hebb_load_ints(block.rows + r);
        hebb_store_ints(row_codes + r, (hebb_look_up_bits(step->pre, rows) & CODE_FIRED) |
                                           (((rows & HEBB_ROW_INHIBITORY) != 0) & CODE_INHIBITORY));
    }
    for (size_t r = 0, first = 0; r < block.row_count; r++) {
        const size_t end = block.rows[r] >> HEBB_ROW_END_SHIFT;
        const HebbBytes code = (HebbBytes){0} + (uint8_t)row_codes[r];
        do
            hebb_store_bytes(codes + first, code);
        while ((first += HEBB_VECTOR_BYTES) < end);
        first = end;
    }
}

/* The two flags are constants wherever this is used. */
typedef struct {
    bool by_receiver, is_single;
    float single_rate;
    double rate;
    uint64_t post[HEBB_TILE_WORDS];
} Sweep;

/* In doubles: a gap is below 2^24, and a true move that is not a half is at least 2^-20 from one. In
 * singles: with the product's own rounding, the excess lies between 0 and 2^-22. */
HEBB_INLINE Sweep start_sweep(int32_t fixed_rate, bool by_receiver, bool is_single) {
    const double rate = hebb_from_fixed(fixed_rate);
    return (Sweep){by_receiver, is_single, (float)(rate * (1 + 0x1p-23)), rate * (1 + 0x1p-48), {0}};
}

/* Singles are faster, and exact in the usual case: a rate of 1/d, and weights within -1..1. A true move
 * that is not a half is then at least 1/2d from one, and is at most 2^21/d. */
static bool suits_singles(int32_t rate) {
    return rate > 0 && HEBB_ONE % rate == 0;
}

HEBB_INLINE HebbInts moves_for(const Sweep *sweep, HebbInts gaps) {
    return sweep->is_single ? hebb_round_singles(gaps, sweep->single_rate)
                            : hebb_round_doubles(gaps, sweep->rate);
}

HEBB_INLINE HebbInts learned(const Sweep *sweep, HebbInts synapses, HebbInts codes) {
    static const int32_t goals_if_post[4] = {0, HEBB_ONE, -HEBB_ONE, 0},
                         goals_if_only_pre[4] = {0, 0, -HEBB_ONE, -HEBB_ONE};
    const HebbInts post = hebb_look_up_signs(sweep->post, synapses),
                   goals = sweep->by_receiver ? hebb_pick(goals_if_post, codes)
                                              : hebb_pick(goals_if_only_pre, codes) + (post >> 31 & HEBB_ONE),
                   moves = moves_for(sweep, goals - (synapses >> 8));
    return hebb_select_by_sign(sweep->by_receiver ? post : (HebbInts)((HebbWords)codes << 31),
                               (HebbInts)((HebbWords)synapses + ((HebbWords)moves << 8)), synapses);
}

HEBB_INLINE void sweep_block(HebbBlockView block, const HebbLearningStep *step, bool by_receiver,
                             bool is_single) {
    Sweep sweep = start_sweep(step->rate, by_receiver, is_single);
    memcpy(sweep.post, step->post, sizeof sweep.post);
    const uint8_t *codes = step->codes;
    HebbAhead ahead = *step->ahead;
    size_t i = 0;
    for (; i + LINE_WORDS <= block.synapse_count; i += LINE_WORDS) {
        hebb_fetch_ahead(&ahead, 1);
        for (size_t at = i; at < i + LINE_WORDS; at += HEBB_LANES)
            hebb_store_ints(block.synapses + at, learned(&sweep, hebb_load_ints(block.synapses + at),
                                                         hebb_widen_bytes(codes + at)));
    }
    for (; i < block.synapse_count; i += HEBB_LANES) {
        const HebbInts synapses = hebb_load_ints(block.synapses + i);
        hebb_store_ints(block.synapses + i,
                        hebb_select(hebb_lane_numbers() < (int32_t)(block.synapse_count - i),
                                    learned(&sweep, synapses, hebb_widen_bytes(codes + i)), synapses));
    }
    *step->ahead = ahead;
}

HEBB_INLINE void learn(HebbBlockView block, const HebbLearningStep *step, bool by_receiver) {
    if (block.wide_weights) {
        learn_plainly(block, step, by_receiver);
        return;
    }
    spread_codes(block, step);
    if (step->is_within_one && suits_singles(step->rate))
        sweep_block(block, step, by_receiver, true);
    else
        sweep_block(block, step, by_receiver, false);
}

HEBB_INLINE HebbInts change_words(const void *constants, HebbInts words, HebbInts pre, HebbInts post) {
    const Sweep *sweep = constants;
    const HebbInts inhibitory =
                       (HebbInts)((HebbWords)words * (UINT32_C(0x80000000) / HEBB_PANEL_INHIBITORY)) >> 31,
                   goals = (pre & post & HEBB_ONE) - (inhibitory & HEBB_ONE),
                   moves = moves_for(sweep, goals - (words >> HEBB_PANEL_WEIGHT_SHIFT)) &
                           (sweep->by_receiver ? post : pre);
    return (HebbInts)((HebbWords)words + ((HebbWords)moves << HEBB_PANEL_WEIGHT_SHIFT));
}

HEBB_INLINE void sweep_panel(const HebbPanelSweep *panel, bool by_receiver) {
    if (suits_singles(panel->rate))
        hebb_sweep_panel(panel, change_words, (Sweep[]){start_sweep(panel->rate, by_receiver, true)});
    else
        hebb_sweep_panel(panel, change_words, (Sweep[]){start_sweep(panel->rate, by_receiver, false)});
}

static void post_not_pre_panel(const HebbPanelSweep *panel) {
    sweep_panel(panel, true);
}

static void pre_not_post_panel(const HebbPanelSweep *panel) {
    sweep_panel(panel, false);
}

static void post_not_pre(HebbBlockView block, const HebbLearningStep *step) {
    learn(block, step, true);
}

static void pre_not_post(HebbBlockView block, const HebbLearningStep *step) {
    learn(block, step, false);
}

const HebbLearningRule HEBB_PER_ISA(hebb_post_not_pre) = {.name = "post-not-pre",
                                                          .by_receiver = true,
                                                          .version_1_kind = 2,
                                                          .learn = post_not_pre,
                                                          .sweep_panel = post_not_pre_panel,
                                                          .needs = needs,
                                                          .on_receiver = learn_row,
                                                          .simultaneous = true};
const HebbLearningRule HEBB_PER_ISA(hebb_pre_not_post) = {.name = "pre-not-post",
                                                          .version_1_kind = 3,
                                                          .learn = pre_not_post,
                                                          .sweep_panel = pre_not_post_panel,
                                                          .needs = needs,
                                                          .on_sender = learn_row,
                                                          .simultaneous = true};
