#include "engine/kernel.h"

#include "base/bits.h"
#include "base/fixed.h"
#include "base/simd.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "list_senders stores eight places as one word");

enum {
    VECTOR = HEBB_VECTOR_BYTES,
    MOST_VECTORS = VECTOR == 64 ? 4 : 5, /* whose counts and thresholds fit the registers together */
    COUNT_LIMIT = UINT8_MAX,
    CODE_FIRED = 1,
    CODE_INHIBITORY = 2
};

/* ---- Generated wiring ---- */

/* Lists the cells that fired and have the given sign. No branch depends on the bits: none could be predicted.
 */
HEBB_INLINE int list_senders(const HebbFiring *firing, int words, int sign, uint8_t *senders) {
    int count = 0;
    for (int w = 0; w < words; w++) {
        const uint64_t inhibitory = firing->masks[words + w],
                       mask = sign ? inhibitory : firing->masks[w] & ~inhibitory;
#pragma GCC unroll 8
        for (int byte = 0; byte < 8; byte++) {
            const unsigned bits = mask >> (8 * byte) & 255;
            const uint64_t places =
                hebb_bit_places[bits] + UINT64_C(0x0808080808080808) * (uint64_t)(8 * w + byte);
            memcpy(senders + count, &places, sizeof places);
            count += __builtin_popcount(bits);
        }
    }
    return count;
}

/* Draws, like thresholds, are held as signed bytes: the true value less 128. */
HEBB_INLINE HebbBytes load_draws(HebbWindows windows, int first) {
    return hebb_load_bytes(windows.a + first) ^ hebb_load_bytes(windows.b + first) ^
           hebb_load_bytes(windows.c + first);
}

HEBB_INLINE HebbBytes signed_digit(uint8_t digit) {
    return (HebbBytes){0} + (uint8_t)(digit ^ 0x80);
}

HEBB_INLINE HebbBytes last_thresholds(const HebbChance *chance, uint64_t block_key, int first) {
    const HebbBytes rounding = load_draws(hebb_windows(block_key, HEBB_ROUNDING_ROW), first);
    return hebb_count_below(signed_digit(chance->digits[chance->planes - 1]), rounding,
                            signed_digit(chance->round_up));
}

/* The innermost loop. `vectors` and `planes` are constants wherever it is inlined, so the counts stay in
 * registers while all the senders go by. */
HEBB_INLINE void count_vectors(const HebbChance *chance, uint64_t block_key, const uint8_t *senders,
                               int count, uint8_t *counts, int first, int vectors, int planes) {
    HebbBytes sums[MOST_VECTORS], thresholds[MOST_VECTORS];
    uint64_t keys[HEBB_MAX_PLANES];
    for (int plane = 0; plane < planes; plane++)
        keys[plane] = hebb_plane_key(block_key, plane);
    for (int v = 0, at = first; v < vectors; v++, at += VECTOR) {
        sums[v] = hebb_load_bytes(counts + at);
        thresholds[v] = last_thresholds(chance, block_key, at);
    }
    for (int i = 0; i < count; i++) {
        HebbBytes limits[MOST_VECTORS];
        for (int v = 0; v < vectors; v++)
            limits[v] = thresholds[v];
        /* A draw is below the threshold if its first digit is below the threshold's, plus 1 if the rest is.
         */
        for (int plane = planes - 1; plane > 0; plane--) {
            const HebbWindows windows = hebb_windows(keys[plane], senders[i]);
            for (int v = 0; v < vectors; v++)
                limits[v] = hebb_count_below(signed_digit(chance->digits[plane - 1]),
                                             load_draws(windows, first + v * VECTOR), limits[v]);
        }
        const HebbWindows windows = hebb_windows(block_key, senders[i]);
        for (int v = 0; v < vectors; v++)
            sums[v] = hebb_count_below(sums[v], load_draws(windows, first + v * VECTOR), limits[v]);
    }
    for (int v = 0, at = first; v < vectors; v++, at += VECTOR)
        hebb_store_bytes(counts + at, sums[v]);
}

HEBB_INLINE void count_planes(const HebbChance *chance, uint64_t block_key, const uint8_t *senders, int count,
                              uint8_t *counts, int cells, int planes) {
    for (int first = 0; first < cells; first += MOST_VECTORS * VECTOR) {
        switch ((cells - first + VECTOR - 1) / VECTOR) {
        case 1:
            count_vectors(chance, block_key, senders, count, counts, first, 1, planes);
            break;
        case 2:
            count_vectors(chance, block_key, senders, count, counts, first, 2, planes);
            break;
        case 3:
            count_vectors(chance, block_key, senders, count, counts, first, 3, planes);
            break;
        case 4:
            count_vectors(chance, block_key, senders, count, counts, first, 4, planes);
            break;
        default:
            count_vectors(chance, block_key, senders, count, counts, first, MOST_VECTORS, planes);
        }
    }
}

/* For the rare probabilities that need three planes or more, or whose first digit cannot take a carry. */
static void count_slowly(const HebbChance *chance, uint64_t block_key, const uint8_t *senders, int count,
                         uint8_t *counts, int cells) {
    for (int i = 0; i < count; i++) {
        uint64_t row[HEBB_TILE_WORDS];
        hebb_pairwise_row(chance, block_key, senders[i], cells, row);
        for (int j = hebb_next_bit(row, HEBB_TILE_WORDS, 0); j >= 0;
             j = hebb_next_bit(row, HEBB_TILE_WORDS, j + 1))
            counts[j]++;
    }
}

static void count_senders(const HebbChance *chance, uint64_t block_key, const uint8_t *senders, int count,
                          uint8_t *counts, int cells) {
    if (chance->planes == 1) {
        count_planes(chance, block_key, senders, count, counts, cells, 1);
    } else if (chance->planes == 2 && chance->digits[0] < UINT8_MAX) {
        count_planes(chance, block_key, senders, count, counts, cells, 2);
    } else if (chance->planes == 0) {
        for (int j = 0; j < cells; j += VECTOR)
            hebb_store_bytes(counts + j, hebb_load_bytes(counts + j) + (uint8_t)count);
    } else {
        count_slowly(chance, block_key, senders, count, counts, cells);
    }
}

static void uncount_self_links(const HebbChance *chance, uint64_t block_key, const uint8_t *senders,
                               int count, uint8_t *counts) {
    if (chance->planes != 1) {
        for (int i = 0; i < count; i++)
            counts[senders[i]] -= hebb_pairwise_connects(chance, block_key, senders[i], senders[i]);
        return;
    }
    const HebbWindows rounding = hebb_windows(block_key, HEBB_ROUNDING_ROW);
    const int digit = chance->digits[0], round_up = chance->round_up;
    for (int i = 0; i < count; i++) {
        const int cell = senders[i];
        const bool connects = hebb_window_draw(hebb_windows(block_key, cell), cell) <
                              digit + (hebb_window_draw(rounding, cell) < round_up);
        counts[cell] -= connects;
    }
}

static void flush(HebbTally *tally) {
    if (tally->counted[0] + tally->counted[1] == 0)
        return;
    const int32_t excitation = tally->weights[0], inhibition = tally->weights[1];
    const int padded = tally->padded;
    if (excitation <= INT32_MAX / COUNT_LIMIT && inhibition >= INT32_MIN / COUNT_LIMIT) {
        for (int first = 0; first < padded; first += HEBB_LANES) {
            const HebbInts sums = hebb_widen_bytes(tally->counts[0] + first) * excitation +
                                  hebb_widen_bytes(tally->counts[1] + first) * inhibition;
            hebb_add_widened(tally->input + first, sums);
        }
    } else {
        for (int j = 0; j < padded; j++)
            tally->input[j] +=
                (int64_t)tally->counts[0][j] * excitation + (int64_t)tally->counts[1][j] * inhibition;
    }
    for (int j = 0; j < HEBB_TILE_CELLS; j += VECTOR) {
        hebb_store_bytes(tally->counts[0] + j, (HebbBytes){0});
        hebb_store_bytes(tally->counts[1] + j, (HebbBytes){0});
    }
    tally->counted[0] = tally->counted[1] = 0;
}

static void count_spikes(HebbTally *tally, const HebbChance *chance, uint64_t block_key,
                         const HebbFiring *firing, bool is_self) {
    uint8_t senders[2][HEBB_TILE_CELLS + sizeof(uint64_t)];
    int listed[2];
    for (int sign = 0; sign < 2; sign++)
        listed[sign] = tally->weights[sign] ? list_senders(firing, tally->words, sign, senders[sign]) : 0;
    for (int sign = 0; sign < 2; sign++) {
        for (int done = 0; done < listed[sign];) {
            if (tally->counted[sign] == COUNT_LIMIT)
                flush(tally);
            const int count = (int)hebb_min(listed[sign] - done, COUNT_LIMIT - tally->counted[sign]);
            count_senders(chance, block_key, senders[sign] + done, count, tally->counts[sign], tally->cells);
            if (is_self)
                uncount_self_links(chance, block_key, senders[sign] + done, count, tally->counts[sign]);
            tally->counted[sign] += count;
            done += count;
        }
    }
}

static bool is_floored(const HebbTally *tally) {
    int64_t highest = INT64_MIN;
    for (int j = 0; j < tally->cells; j++)
        highest = hebb_max(highest, tally->input[j]);
    return highest <= -HEBB_ONE;
}

/* ---- Stored wiring ---- */

static void deliver(HebbTally *tally, HebbBlockView block, const uint64_t *fired, const int32_t *values) {
    /* Rows are picked without a branch, and then fetched all at once. */
    uint32_t firsts[2 * HEBB_TILE_CELLS + 1], rows[2 * HEBB_TILE_CELLS + 1], count = 0;
    for (uint32_t r = 0, first = 0; r < block.row_count; r++) {
        firsts[count] = first;
        rows[count] = block.rows[r];
        first = block.rows[r] >> HEBB_ROW_END_SHIFT;
        count += hebb_bit(fired, block.rows[r] & 255);
    }
    for (uint32_t r = 0; r < count; r++) {
        __builtin_prefetch(block.synapses + firsts[r]);
        __builtin_prefetch(block.synapses + (rows[r] >> HEBB_ROW_END_SHIFT) - 1);
    }
    int64_t *input = tally->input;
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
}

/* ---- Learning ---- */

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

static void learn(HebbBlockView block, const HebbLesson *given) {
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

const HebbKernel HEBB_PER_ISA(hebb_kernel) = {count_spikes, flush, is_floored, deliver, learn};
