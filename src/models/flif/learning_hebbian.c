/* Changes the weights of a stored block.
 *
 * All four rules of the thesis move a weight by `rate` of the way to a goal: 1 if both cells fired and 0 if
 * only one did, less 1 for an inhibitory sender. The move is rounded to the nearest millionth, halves away
 * from 0. Vectors do that in floating point, with a rate that is a little too large: enough to push each
 * half away from 0, and too little to change any other rounding. So the answer is that of integers. */
#include "base/fixed.h"
#include "synapses/kernel_parts.h"

enum { CODE_FIRED = 1, CODE_INHIBITORY = 2, LINE_WORDS = 16 };

/* The rule as it is written, for blocks with wide weights. */
static void learn_plainly(HebbBlockView block, const HebbLearningStep *step) {
    for (uint32_t r = 0, i = 0; r < block.row_count; r++) {
        const uint32_t row = block.rows[r];
        const bool pre = hebb_bit(step->pre, row & 255), inhibitory = row & HEBB_ROW_INHIBITORY;
        for (; i < row >> HEBB_ROW_END_SHIFT; i++) {
            const bool post = hebb_bit(step->post, block.synapses[i] & 255);
            const int64_t gap = (int64_t)((pre && post) - inhibitory) * HEBB_ONE - block.wide_weights[i];
            if (step->rule == HEBB_POST_NOT_PRE ? post : pre)
                block.wide_weights[i] +=
                    (int32_t)((gap * step->rate + (gap < 0 ? -HEBB_ONE : HEBB_ONE) / 2) / HEBB_ONE);
        }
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

HEBB_INLINE HebbInts learned(const Sweep *sweep, HebbInts synapses, HebbInts codes) {
    static const int32_t goals_if_post[4] = {0, HEBB_ONE, -HEBB_ONE, 0},
                         goals_if_only_pre[4] = {0, 0, -HEBB_ONE, -HEBB_ONE};
    const HebbInts post = hebb_look_up_signs(sweep->post, synapses),
                   goals = sweep->by_receiver ? hebb_pick(goals_if_post, codes)
                                              : hebb_pick(goals_if_only_pre, codes) + (post >> 31 & HEBB_ONE),
                   gaps = goals - (synapses >> 8);
    const HebbInts moves = sweep->is_single ? hebb_round_singles(gaps, sweep->single_rate)
                                            : hebb_round_doubles(gaps, sweep->rate);
    return hebb_select_by_sign(sweep->by_receiver ? post : (HebbInts)((HebbWords)codes << 31),
                               (HebbInts)((HebbWords)synapses + ((HebbWords)moves << 8)), synapses);
}

HEBB_INLINE void sweep_block(HebbBlockView block, const HebbLearningStep *step, bool by_receiver,
                             bool is_single) {
    const double rate = hebb_from_fixed(step->rate);
    /* In doubles: a gap is below 2^24, and a true move that is not a half is at least 2^-20 from one. In
     * singles: with the product's own rounding, the excess lies between 0 and 2^-22. See hebb_learn_block. */
    Sweep sweep = {by_receiver, is_single, (float)(rate * (1 + 0x1p-23)), rate * (1 + 0x1p-48), {0}};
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

void hebb_learn_block(HebbBlockView block, const HebbLearningStep *step) {
    if (block.wide_weights) {
        learn_plainly(block, step);
        return;
    }
    /* Singles are faster, and exact in the usual case: a rate of 1/d, and weights within -1..1. A true move
     * that is not a half is then at least 1/2d from one, and is at most 2^21/d. */
    const bool is_single = step->is_within_one && step->rate > 0 && HEBB_ONE % step->rate == 0;
    spread_codes(block, step);
    if (step->rule == HEBB_POST_NOT_PRE)
        is_single ? sweep_block(block, step, true, true) : sweep_block(block, step, true, false);
    else
        is_single ? sweep_block(block, step, false, true) : sweep_block(block, step, false, false);
}
