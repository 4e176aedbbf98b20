/* Stored wiring: delivering spikes over a block, and changing its weights. */
#include "base/fixed.h"
#include "engine/kernel_parts.h"

enum { VECTOR = HEBB_VECTOR_BYTES, CODE_FIRED = 1, CODE_INHIBITORY = 2 };

void hebb_deliver(int64_t *input, HebbBlockView block, const uint64_t *fired, const int32_t *values) {
    /* Rows are picked without a branch, and then fetched all at once. */
    uint32_t firsts[2 * HEBB_TILE_CELLS + 1], rows[2 * HEBB_TILE_CELLS + 1], count = 0;
    for (uint32_t r = 0, first = 0; r < block.row_count; r++) {
        firsts[count] = first;
        rows[count] = block.rows[r];
        first = block.rows[r] >> HEBB_ROW_END_SHIFT;
        count += hebb_bit(fired, block.rows[r] & 255);
    }
    // NOLINTBEGIN(clang-analyzer-core.*): it cannot see that `count` grows by at most 1 for each entry filled
    for (uint32_t r = 0; r < count; r++) {
        __builtin_prefetch(block.synapses + firsts[r]);
        __builtin_prefetch(block.synapses + (rows[r] >> HEBB_ROW_END_SHIFT) - 1);
    }
    for (uint32_t r = 0; r < count; r++) {
        const uint32_t end = rows[r] >> HEBB_ROW_END_SHIFT;
        if (values || block.wide_weights) {
            const int64_t value = values ? values[2 * (rows[r] & 255) + (rows[r] >> 8 & 1)] : 1;
            for (uint32_t i = firsts[r]; i < end; i++)
                input[block.synapses[i] & 255] += value * hebb_block_weight(block, i);
        } else {
            for (const uint32_t *at = block.synapses + firsts[r]; at < block.synapses + end; at++)
                input[*at & 255] += (int32_t)*at >> 8;
        }
    }
    // NOLINTEND(clang-analyzer-core.*)
}

/* All four rules of the thesis move a weight by `rate` of the way to a goal: 1 if both cells fired and 0 if
 * only one did, less 1 for an inhibitory sender. The move is rounded to the nearest millionth, halves away
 * from 0. */
HEBB_INLINE HebbInts learned(HebbInts weights, HebbInts targets, HebbInts codes, const HebbLesson *lesson) {
    const HebbInts pre = -(codes & CODE_FIRED), post = hebb_look_up_bits(lesson->post, targets);
    const HebbInts goal = (pre & post & HEBB_ONE) - (-(codes >> 1) & HEBB_ONE);
    const HebbInts gap = goal - weights, negative = gap >> 31;
    const HebbInts move = (hebb_scale((gap ^ negative) - negative, lesson->rate, 0.5) ^ negative) - negative;
    return weights + (move & (lesson->rule == HEBB_POST_NOT_PRE ? post : pre));
}

void hebb_learn_block(HebbBlockView block, const HebbLesson *given) {
    const HebbLesson lesson = *given;
    for (uint32_t r = 0, first = 0; r < block.row_count; r++) {
        const uint32_t row = block.rows[r], end = row >> HEBB_ROW_END_SHIFT;
        const HebbBytes code = (HebbBytes){0} + (uint8_t)(hebb_bit(lesson.pre, row & 255) * CODE_FIRED |
                                                          (row >> 8 & 1) * CODE_INHIBITORY);
        for (; first < end; first += VECTOR)
            hebb_store_bytes(lesson.codes + first, code);
        first = end;
    }
    /* The last vector runs over the block's end, so what lies there is put back afterwards. */
    uint32_t *const end =
        (block.wide_weights ? (uint32_t *)block.wide_weights : block.synapses) + block.synapse_count;
    const HebbInts beyond = hebb_load_ints(end);
    for (uint32_t i = 0; i < block.synapse_count; i += HEBB_LANES) {
        const HebbInts words = hebb_load_ints(block.synapses + i), targets = words & 255,
                       codes = hebb_widen_bytes(lesson.codes + i);
        if (block.wide_weights) {
            const HebbInts inside = hebb_bit_lanes(hebb_span_word(0, 0, block.synapse_count - i));
            hebb_store_ints(block.wide_weights + i, learned(hebb_load_ints(block.wide_weights + i) & inside,
                                                            targets, codes & inside, &lesson));
        } else {
            hebb_store_ints(block.synapses + i,
                            (HebbInts)((HebbWords)learned(words >> 8, targets, codes, &lesson) << 8) |
                                targets);
        }
    }
    hebb_store_ints(end, beyond);
}
