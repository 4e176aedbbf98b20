#include "engine/kernel.h"

#include "base/bits.h"
#include "base/fixed.h"
#include "base/simd.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "vectors are read both as words and as bytes");

enum {
    VECTOR = HEBB_VECTOR_BYTES,
    MOST_VECTORS = VECTOR == 64 ? 4 : 5, /* whose counts and thresholds fit the registers together */
    COUNT_LIMIT = UINT8_MAX,
    CODE_FIRED = 1,
    CODE_INHIBITORY = 2
};

/* ---- Generated wiring; network/pairwise.h defines it ---- */

/* What all the senders of a block share. Draws and thresholds are held as signed bytes: the true value less
 * 128. */
typedef struct {
    _Alignas(64) uint8_t columns[HEBB_MAX_PLANES][HEBB_TILE_CELLS];
    uint8_t thresholds[HEBB_TILE_CELLS]; /* of the last plane */
    uint32_t shifts[HEBB_MAX_PLANES];
    const HebbChance *chance;
} Block;

HEBB_INLINE HebbBytes signed_digit(uint8_t digit) {
    return (HebbBytes){0} + (uint8_t)(digit ^ 0x80);
}

HEBB_INLINE HebbBytes load_columns(uint64_t plane_key, int first) {
    HebbWords words = (HebbWords)hebb_load_bytes(hebb_pools.columns + first / 4);
    HEBB_MIX_COLUMNS(words, plane_key);
    return (HebbBytes)words;
}

HEBB_INLINE void prepare_block(Block *block, const HebbChance *chance, uint64_t block_key, int cells) {
    const int planes = chance->planes;
    block->chance = chance;

    for (int plane = 0; plane < planes; plane++) {
        const uint64_t key = hebb_plane_key(block_key, plane);
        block->shifts[plane] = hebb_window_shift(key);
        for (int j = 0; j < cells; j += VECTOR)
            hebb_store_bytes(block->columns[plane] + j, load_columns(key, j));
    }
    if (planes == 0)
        return;
    const uint64_t rounding = hebb_plane_key(block_key, HEBB_MAX_PLANES);
    const HebbBytes digit = signed_digit(chance->digits[planes - 1]),
                    round_up = signed_digit(chance->round_up);
    for (int j = 0; j < cells; j += VECTOR)
        hebb_store_bytes(block->thresholds + j, hebb_count_below(digit, load_columns(rounding, j), round_up));
}

HEBB_INLINE HebbBytes load_draws(const Block *block, int plane, uint32_t windows, int first) {
    return hebb_load_bytes(hebb_pools.lines + (windows & 0xffff) + first) ^
           hebb_load_bytes(hebb_pools.bytes + (windows >> 16) + first) ^
           hebb_load_bytes(block->columns[plane] + first);
}

/* All ones for each of a vector of targets that the sender connects to. Any number of planes. */
HEBB_INLINE HebbBytes connections(const Block *block, uint32_t sender_windows, int first) {
    const HebbChance *chance = block->chance;
    HebbBytes below = (HebbBytes){0} - (uint8_t)(chance->planes == 0);
    for (int left = chance->planes; left > 0; left--) {
        const int plane = left - 1;
        const HebbBytes draws = load_draws(block, plane, sender_windows ^ block->shifts[plane], first);
        const HebbBytes digits = left == chance->planes ? hebb_load_bytes(block->thresholds + first)
                                                        : signed_digit(chance->digits[plane]);
        below = hebb_bytes_below(draws, digits) | ((HebbBytes)(draws == digits) & below);
    }
    return below;
}

static void list_rows(const HebbChance *chance, uint64_t block_key, const uint64_t *senders, int targets,
                      uint64_t (*rows)[HEBB_TILE_WORDS]) {
    Block block;
    prepare_block(&block, chance, block_key, targets);
    for (int i = hebb_next_bit(senders, HEBB_TILE_WORDS, 0); i >= 0;
         i = hebb_next_bit(senders, HEBB_TILE_WORDS, i + 1)) {
        memset(rows[i], 0, sizeof rows[i]);
        for (int j = 0; j < targets; j += VECTOR)
            rows[i][j / 64] |= hebb_byte_bits(connections(&block, hebb_pools.windows[i], j)) << (j % 64) &
                               hebb_span_word(j / 64, 0, targets);
    }
}

/* Lists the windows of the cells in one word of a mask. No branch depends on the bits: none could be
 * predicted. */
HEBB_INLINE int list_windows(uint64_t mask, int word, uint32_t *windows) {
    int count = 0;
#pragma GCC unroll 16
    for (int i = 0; i < 64; i += HEBB_LANES) {
        const unsigned bits = (unsigned)(mask >> i) & ((1U << HEBB_LANES) - 1);
        hebb_store_chosen(windows + count, hebb_load_ints(&hebb_pools.windows[64 * word + i]), bits);
        count += __builtin_popcount(bits);
    }
    return count;
}

HEBB_INLINE const HebbSenderList *list_senders(HebbTally *tally, const HebbFiring *firing) {
    HebbSenderList *list = &tally->lists[(uint64_t)firing->tile % HEBB_SENDER_LISTS];
    if (list->tile == firing->tile && list->pass == tally->pass)
        return list;
    int counts[2] = {0, 0};
    for (int w = 0, words = tally->words; w < words; w++) {
        const uint64_t inhibitory = firing->masks[words + w];
        counts[0] += list_windows(firing->masks[w] & ~inhibitory, w, list->windows[0] + counts[0]);
        counts[1] += list_windows(inhibitory, w, list->windows[1] + counts[1]);
    }
    memcpy(list->counts, counts, sizeof counts);
    list->tile = firing->tile;
    list->pass = tally->pass;
    return list;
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

/* The innermost loop, for one plane. `vectors` is a constant wherever it is inlined, so that counts, columns
 * and thresholds stay in registers while all the senders go by. */
HEBB_INLINE void count_vectors(const HebbChance *chance, uint64_t block_key, const HebbSenderList *senders,
                               int from, const int counts[2], HebbTally *tally, int first, int vectors) {
    const uint64_t rounding = hebb_plane_key(block_key, HEBB_MAX_PLANES);
    const uint8_t *lines = hebb_pools.lines + first, *bytes = hebb_pools.bytes + first;
    HebbBytes sums[MOST_VECTORS], columns[MOST_VECTORS], thresholds[MOST_VECTORS];
    for (int v = 0, at = first; v < vectors; v++, at += VECTOR) {
        columns[v] = load_columns(block_key, at);
        thresholds[v] = hebb_count_below(signed_digit(chance->digits[0]), load_columns(rounding, at),
                                         signed_digit(chance->round_up));
    }
    __asm__("" : "+r"(lines), "+r"(bytes)); /* or the compiler works out each address anew from its parts */
#pragma GCC unroll 2
    for (int sign = 0; sign < 2; sign++) {
        _Alignas(64) uint16_t starts[HEBB_TILE_CELLS + HEBB_LANES][2]; /* in `lines`, then in `bytes` */
        int shifted = 0;
        do {
            hebb_store_ints(starts[shifted], hebb_load_ints(senders->windows[sign] + from + shifted) ^
                                                 (int32_t)hebb_window_shift(block_key));
            shifted += HEBB_LANES;
        } while (shifted < (sign == 0 ? 64 : 16) ||
                 shifted < counts[sign]); /* a steady length is predictable */
        for (int v = 0, at = first; v < vectors; v++, at += VECTOR)
            sums[v] = hebb_load_bytes(tally->counts[sign] + at);
        for (uint16_t(*start)[2] = starts, (*const end)[2] = starts + counts[sign]; start < end; start++) {
            const uint8_t *line = lines + (*start)[0], *window = bytes + (*start)[1];
            __asm__("" : "+r"(line));
            for (int v = 0, at = 0; v < vectors; v++, at += VECTOR)
                sums[v] = hebb_count_below(
                    sums[v],
                    hebb_xor_three(hebb_load_bytes(window + at), columns[v], hebb_load_bytes(line + at)),
                    thresholds[v]);
        }
        for (int v = 0, at = first; v < vectors; v++, at += VECTOR)
            hebb_store_bytes(tally->counts[sign] + at, sums[v]);
    }
}

/* The same for a probability that needs any other number of planes. */
__attribute__((noinline)) static void count_planes(const HebbChance *chance, uint64_t block_key,
                                                   const HebbSenderList *senders, int from,
                                                   const int counts[2], HebbTally *tally) {
    Block block;
    prepare_block(&block, chance, block_key, tally->cells);
    for (int sign = 0; sign < 2; sign++) {
        for (int first = 0; first < tally->cells; first += VECTOR) {
            HebbBytes sums = hebb_load_bytes(tally->counts[sign] + first);
            for (int i = from; i < from + counts[sign]; i++)
                sums -= connections(&block, senders->windows[sign][i], first);
            hebb_store_bytes(tally->counts[sign] + first, sums);
        }
    }
}

static void count_spikes(HebbTally *tally, const HebbChance *chance, uint64_t block_key,
                         const HebbFiring *firing) {
    const HebbSenderList *senders = list_senders(tally, firing);
    /* A second round is needed only when all 256 cells of a tile have one sign and fire. */
    for (int done = 0; done == 0 || senders->counts[0] > done || senders->counts[1] > done;
         done += COUNT_LIMIT) {
        int counts[2];
        for (int sign = 0; sign < 2; sign++)
            counts[sign] = tally->weights[sign]
                               ? (int)hebb_max(0, hebb_min(senders->counts[sign] - done, COUNT_LIMIT))
                               : 0;
        if (tally->counted[0] + counts[0] > COUNT_LIMIT || tally->counted[1] + counts[1] > COUNT_LIMIT)
            flush(tally);
        tally->counted[0] += counts[0];
        tally->counted[1] += counts[1];
        if (chance->planes != 1)
            count_planes(chance, block_key, senders, done, counts, tally);
        for (int first = 0; chance->planes == 1 && first < tally->cells; first += MOST_VECTORS * VECTOR) {
            switch ((tally->cells - first + VECTOR - 1) / VECTOR) {
            case 1:
                count_vectors(chance, block_key, senders, done, counts, tally, first, 1);
                break;
            case 2:
                count_vectors(chance, block_key, senders, done, counts, tally, first, 2);
                break;
            case 3:
                count_vectors(chance, block_key, senders, done, counts, tally, first, 3);
                break;
            case 4:
                count_vectors(chance, block_key, senders, done, counts, tally, first, 4);
                break;
            default:
                count_vectors(chance, block_key, senders, done, counts, tally, first, MOST_VECTORS);
            }
        }
    }
}

static void take_back(HebbTally *tally, const uint64_t *excited, const uint64_t *inhibited) {
    const int32_t excitation = tally->weights[0], inhibition = tally->weights[1];
    for (int i = 0, padded = tally->padded; i < padded; i += HEBB_LANES)
        hebb_add_widened(tally->input + i, (hebb_bit_lanes(excited[i / 64] >> (i % 64)) & -excitation) |
                                               (hebb_bit_lanes(inhibited[i / 64] >> (i % 64)) & -inhibition));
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
    // NOLINTBEGIN(clang-analyzer-core.*): it cannot see that `count` grows by at most 1 for each entry filled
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
    // NOLINTEND(clang-analyzer-core.*)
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

const HebbKernel HEBB_PER_ISA(hebb_kernel) = {count_spikes, list_rows, take_back, flush,
                                              is_floored,   deliver,   learn};
