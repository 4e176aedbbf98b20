/* Generated wiring, in vectors. network/pairwise.h defines it. */
#include "synapses/kernel.h"
#include "synapses/state.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "vectors are read both as words and as bytes");

enum {
    VECTOR = HEBB_VECTOR_BYTES,
    MOST_VECTORS = VECTOR == 64 ? 4 : 5 /* whose counts, columns and thresholds fit the registers together */
};

typedef uint8_t Counts[2][HEBB_TILE_CELLS];

/* What all the senders of a block share. Draws and thresholds are held as signed bytes: the true value less
 * 128. */
typedef struct {
    _Alignas(64) uint8_t columns[HEBB_MAX_PLANES][HEBB_TILE_CELLS];
    uint8_t thresholds[HEBB_TILE_CELLS]; /* of the last plane */
    uint64_t keys[HEBB_MAX_PLANES];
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

/* Of the last plane. */
HEBB_INLINE HebbBytes load_thresholds(HebbBytes digit, HebbBytes round_up, uint64_t block_key, int first) {
    const HebbBytes draws =
        hebb_load_bytes(hebb_rounding_window(block_key) + first) ^ hebb_rounding_salt(block_key);
    return hebb_count_below(digit, draws, round_up);
}

HEBB_INLINE void prepare_block(Block *block, const HebbChance *chance, uint64_t block_key, int cells) {
    const int planes = chance->planes;
    block->chance = chance;
    for (int plane = 0; plane < planes; plane++) {
        block->keys[plane] = hebb_plane_key(block_key, plane);
        for (int j = 0; j < cells; j += VECTOR)
            hebb_store_bytes(block->columns[plane] + j, load_columns(block->keys[plane], j));
    }
    for (int j = 0; planes > 0 && j < cells; j += VECTOR)
        hebb_store_bytes(block->thresholds + j,
                         load_thresholds(signed_digit(chance->digits[planes - 1]),
                                         signed_digit(chance->round_up), block_key, j));
}

HEBB_INLINE HebbBytes load_draws(const Block *block, int plane, uint32_t entry, int first) {
    return hebb_load_bytes(hebb_pools.bytes + HEBB_WINDOW_START(entry, block->keys[plane]) + first) ^
           hebb_load_bytes(block->columns[plane] + first);
}

/* All ones for each of a vector of targets that the sender connects to. Any number of planes. */
HEBB_INLINE HebbBytes connections(const Block *block, uint32_t entry, int first) {
    const HebbChance *chance = block->chance;
    HebbBytes below = (HebbBytes){0} - (uint8_t)(chance->planes == 0);
    for (int left = chance->planes; left > 0; left--) {
        const int plane = left - 1;
        const HebbBytes draws = load_draws(block, plane, entry, first);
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
            rows[i][j / 64] |= hebb_byte_bits(connections(&block, hebb_pools.senders[i], j)) << (j % 64) &
                               hebb_span_word(j / 64, 0, targets);
    }
}

/* A window starts anywhere, so a load of 64 bytes touches two cache lines. One of 32 does so half as often.
 */
HEBB_INLINE HebbBytes load_window(const uint8_t *from, bool is_half) {
#if HEBB_VECTOR_BYTES == 64
    if (is_half)
        return (HebbBytes)_mm512_zextsi256_si512(_mm256_loadu_si256((const __m256i *)from));
#endif
    (void)is_half;
    return hebb_load_bytes(from);
}

/* The innermost loop, for one plane. `vectors` is a constant wherever it is inlined, so that counts, columns
 * and thresholds stay in registers while all the senders go by. */
HEBB_INLINE void count_vectors(const HebbQueue *queue, int first, int vectors, bool ends_in_half,
                               Counts counts) {
    /* For all the blocks first: each hash is a long chain, and so they overlap. */
    HebbBytes all_columns[HEBB_QUEUE_BLOCKS][MOST_VECTORS], all_thresholds[HEBB_QUEUE_BLOCKS][MOST_VECTORS];
    const HebbBytes digit = signed_digit(queue->chance->digits[0]),
                    round_up = signed_digit(queue->chance->round_up);
    const int blocks = queue->blocks;
    for (int b = 0; b < blocks; b++) {
        const uint64_t key = queue->keys[b];
        for (int v = 0, at = first; v < vectors; v++, at += VECTOR) {
            all_columns[b][v] = load_columns(key, at);
            all_thresholds[b][v] = load_thresholds(digit, round_up, key, at);
        }
    }
    const uint8_t *pool = hebb_pools.bytes + first;
    __asm__("" : "+r"(pool)); /* or the compiler works out each address anew from its parts */
#pragma GCC unroll 2
    for (int sign = 0; sign < 2; sign++) {
        HebbBytes sums[MOST_VECTORS], columns[MOST_VECTORS], thresholds[MOST_VECTORS];
        const uint32_t *starts = queue->starts[sign];
        for (int v = 0; v < vectors; v++)
            sums[v] = (HebbBytes){0};
        for (int b = 0; b < blocks; b++) {
            for (int v = 0; v < vectors; v++) {
                columns[v] = all_columns[b][v];
                thresholds[v] = all_thresholds[b][v];
            }
            for (const uint32_t *const end = queue->starts[sign] + queue->ends[sign][b]; starts < end;
                 starts++) {
                const uint8_t *window = pool + *starts;
                __asm__("" : "+r"(window)); /* or each load gets an index, which costs another operation */
                for (int v = 0, at = 0; v < vectors; v++, at += VECTOR)
                    sums[v] = hebb_count_below(
                        sums[v], load_window(window + at, ends_in_half && v == vectors - 1) ^ columns[v],
                        thresholds[v]);
            }
        }
        for (int v = 0, at = first; v < vectors; v++, at += VECTOR)
            hebb_store_bytes(counts[sign] + at,
                             hebb_uncount_bits(sums[v], queue->self_links[sign][at / 64] >> (at % 64)));
    }
}

HEBB_INLINE void count_one_plane(const HebbQueue *queue, int cells, Counts counts) {
    for (int first = 0; first < cells; first += MOST_VECTORS * VECTOR) {
        switch ((cells - first + VECTOR - 1) / VECTOR) {
        case 1:
            count_vectors(queue, first, 1, false, counts);
            break;
        case 2:
            count_vectors(queue, first, 2, false, counts);
            break;
        case 3:
            if (VECTOR == 64 && cells - first <= 2 * VECTOR + VECTOR / 2)
                count_vectors(queue, first, 3, true, counts);
            else
                count_vectors(queue, first, 3, false, counts);
            break;
        case 4:
            count_vectors(queue, first, 4, false, counts);
            break;
        default:
            count_vectors(queue, first, MOST_VECTORS, false, counts);
        }
    }
}

/* The same for a probability that needs any other number of planes. */
__attribute__((noinline)) static void count_planes(const HebbQueue *queue, int cells, Counts counts) {
    for (int sign = 0; sign < 2; sign++)
        for (int first = 0; first < cells; first += VECTOR)
            hebb_store_bytes(
                counts[sign] + first,
                hebb_uncount_bits((HebbBytes){0}, queue->self_links[sign][first / 64] >> (first % 64)));
    for (int b = 0; b < queue->blocks; b++) {
        Block block;
        prepare_block(&block, queue->chance, queue->keys[b], cells);
        for (int sign = 0; sign < 2; sign++) {
            for (int first = 0; first < cells; first += VECTOR) {
                HebbBytes sums = hebb_load_bytes(counts[sign] + first);
                for (int i = b > 0 ? queue->ends[sign][b - 1] : 0; i < queue->ends[sign][b]; i++)
                    sums -= connections(&block, queue->starts[sign][i], first);
                hebb_store_bytes(counts[sign] + first, sums);
            }
        }
    }
}

HEBB_INLINE void add_weighted(HebbInputSums *input_sums, Counts counts) {
    const HebbQueue *queue = &input_sums->queue;
    const int32_t excitation = queue->weights[0], inhibition = queue->weights[1];
    const int cells = input_sums->cells, padded = input_sums->padded;
    const int64_t reach = queue->senders[0] * llabs(excitation) + queue->senders[1] * llabs(inhibition);
    if (input_sums->reach + reach > INT32_MAX) {
        int64_t *wide = hebb_input_sums_wide(input_sums);
        for (int i = 0; i < cells; i++)
            wide[i] += (int64_t)counts[0][i] * excitation + (int64_t)counts[1][i] * inhibition;
        return;
    }
    const int32_t kept = -(int32_t)input_sums->has_narrow;
    for (int i = 0; i < padded; i += HEBB_LANES)
        hebb_store_ints(input_sums->narrow + i, (hebb_load_ints(input_sums->narrow + i) & kept) +
                                                    hebb_widen_bytes(counts[0] + i) * excitation +
                                                    hebb_widen_bytes(counts[1] + i) * inhibition);
    input_sums->has_narrow = true;
    input_sums->reach += reach;
}

void hebb_flush(HebbInputSums *input_sums) {
    HebbQueue *queue = &input_sums->queue;
    _Alignas(64) Counts counts;
    if (queue->chance->planes == 1)
        count_one_plane(queue, input_sums->cells, counts);
    else
        count_planes(queue, input_sums->cells, counts);
    add_weighted(input_sums, counts);
    input_sums->events +=
        (queue->senders[0] + queue->senders[1]) * input_sums->cells * queue->chance->probability;
    queue->blocks = queue->senders[0] = queue->senders[1] = 0;
    memset(queue->self_links, 0, sizeof queue->self_links);
}

static int list_bits(const uint64_t *mask, int words, uint32_t *numbers) {
    int count = 0;
    for (int w = 0; w < words; w++) {
        for (int i = 0; i < 64; i += HEBB_LANES) {
            const unsigned bits = (unsigned)(mask[w] >> i) & ((1U << HEBB_LANES) - 1);
            hebb_store_chosen(numbers + count, hebb_lane_numbers() + (64 * w + i), bits);
            count += __builtin_popcount(bits);
        }
    }
    return count;
}

const HebbGenerator HEBB_PER_ISA(hebb_generator) = {hebb_flush, list_rows, list_bits};
