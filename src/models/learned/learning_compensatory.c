/* The compensatory rule, after Huyck. When a cell fires, the size w of each of its weights
 *
 *     rises by rate * min(1, (1 - w) * gain), or falls by rate * min(1, w / gain),
 *
 * where gain = 10^(aim - total). Excitation rises if the receiver fires too, and inhibition if it does not.
 * The total is the sender's, or in the second form the receiver's. Every lane does the same IEEE operations
 * in the same order, so the result does not depend on the instruction set. */
#include "base/fixed.h"
#include "base/simd.h"
#include "synapses/learning_rule.h"

typedef float Singles __attribute__((vector_size(HEBB_VECTOR_BYTES)));

typedef struct {
    int64_t aims[2]; /* by sign, in millionths */
} Parameters;

static HebbStatus configure(const HebbNode *learning, void *parameters) {
    const int32_t aim = hebb_get_fixed(learning, "total");
    *(Parameters *)parameters = (Parameters){
        {aim, hebb_find(learning, "inhibitory_total") ? hebb_get_fixed(learning, "inhibitory_total") : aim}};
    return HEBB_OK;
}

/* Without libm, whose last digit differs between machines. Beyond 10^12 either way, no move would change. */
static float power_of_ten(int64_t millionths) {
    const int64_t most = INT64_C(12) * HEBB_ONE;
    const double x = hebb_from_fixed(hebb_max(-most, hebb_min(millionths, most))) * (M_LN10 / 1024);
    double power = 1 + x * (1 + x * (1.0 / 2 + x * (1.0 / 6 + x * (1.0 / 24 + x * (1.0 / 120)))));
    for (int squarings = 0; squarings < 10; squarings++)
        power *= power;
    return (float)power;
}

static HebbGain weigh(const void *parameters, HebbTotal total) {
    const int64_t *aims = ((const Parameters *)parameters)->aims;
    return (HebbGain){{power_of_ten(aims[0] - total.by_sign[0]), power_of_ten(aims[1] - total.by_sign[1])}};
}

typedef struct {
    uint32_t first, end;
    int sender;
    bool inhibitory;
} Row;

HEBB_INLINE Row row_at(HebbBlockView block, uint32_t r) {
    return (Row){r > 0 ? block.rows[r - 1] >> HEBB_ROW_END_SHIFT : 0, block.rows[r] >> HEBB_ROW_END_SHIFT,
                 (int)(block.rows[r] & 255), block.rows[r] & HEBB_ROW_INHIBITORY};
}

/* Lists the rows whose senders fired, with no branch on any of them. */
HEBB_INLINE int list_fired(HebbBlockView block, const uint64_t *fired,
                           uint32_t rows[HEBB_BLOCK_ROWS + HEBB_LANES]) {
    int count = 0;
    for (int32_t r = 0; r < (int32_t)block.row_count; r += HEBB_LANES) {
        const HebbInts numbers = hebb_lane_numbers() + r;
        const unsigned bits = (unsigned)hebb_lane_bits(
            hebb_look_up_bits(fired, hebb_load_ints(block.rows + r)) & (numbers < (int32_t)block.row_count));
        hebb_store_chosen(rows + count, numbers, bits);
        count += __builtin_popcount(bits);
    }
    return count;
}

HEBB_INLINE HebbInts lanes_before(uint32_t at, uint32_t end) {
    return hebb_lane_numbers() < (int32_t)(end - at);
}

HEBB_INLINE int64_t sum_row(HebbBlockView block, Row row) {
    int64_t sum = 0;
    if (block.wide_weights || row.end - row.first > HEBB_TILE_CELLS) { /* 32 bits might not hold it */
        for (uint32_t i = row.first; i < row.end; i++)
            sum += hebb_block_weight(block, i);
        return sum;
    }
    HebbInts sums = {0};
    for (uint32_t i = row.first; i < row.end; i += HEBB_LANES)
        sums += hebb_load_ints(block.synapses + i) >> 8 & lanes_before(i, row.end);
    int32_t narrow = 0;
    for (int lane = 0; lane < HEBB_LANES; lane++)
        narrow += sums[lane];
    return narrow;
}

static void add_by_sender(HebbBlockView block, const uint64_t *fired, HebbTotal *totals) {
    uint32_t rows[HEBB_BLOCK_ROWS + HEBB_LANES];
    for (int r = 0, count = list_fired(block, fired, rows); r < count; r++) {
        const Row row = row_at(block, rows[r]);
        totals[row.sender].by_sign[row.inhibitory] += llabs(sum_row(block, row));
    }
}

static void add_by_receiver(HebbBlockView block, const uint64_t *fired, HebbTotal *totals) {
    (void)fired;
    for (uint32_t r = 0; r < block.row_count; r++) {
        const Row row = row_at(block, r);
        for (uint32_t i = row.first; i < row.end; i++)
            totals[block.synapses[i] & 255].by_sign[row.inhibitory] += llabs(hebb_block_weight(block, i));
    }
}

/* The new sizes, from sizes within 0..1. `rises` has all ones in the lanes that do. */
HEBB_INLINE HebbInts moved(HebbInts sizes, HebbInts rises, Singles gains, Singles losses, float rate) {
    const HebbInts one = (HebbInts){0} + HEBB_ONE, room = hebb_select(rises, one - sizes, sizes);
    const Singles pull = __builtin_convertvector(room, Singles) *
                         (Singles)hebb_select(rises, (HebbInts)gains, (HebbInts)losses);
    /* Floats that are not negative are in the order of their bits. */
    const Singles capped = (Singles)hebb_lesser((HebbInts)pull, (HebbInts)((Singles){0} + (float)HEBB_ONE));
    const HebbInts move = hebb_lesser(__builtin_convertvector(capped * rate + 0.5F, HebbInts), room);
    return sizes + hebb_select(rises, move, -move);
}

HEBB_INLINE Singles look_up_gains(const HebbGain *gains, HebbInts synapses, bool inhibitory) {
    float values[HEBB_LANES];
    for (int lane = 0; lane < HEBB_LANES; lane++)
        values[lane] = gains[synapses[lane] & 255].by_sign[inhibitory];
    return (Singles)hebb_load_ints(values);
}

/* The two flags are constants wherever this is used. */
HEBB_INLINE void learn_row(HebbBlockView block, const HebbLearningStep *step, Row row, float rate,
                           bool of_receivers, bool is_wide) {
    const int32_t sign = -(int32_t)row.inhibitory; /* x ^ sign, less sign, is x or -x */
    const float sender_gain = of_receivers ? 1 : step->gains[row.sender].by_sign[row.inhibitory];
    for (uint32_t i = row.first; i < row.end; i += HEBB_LANES) {
        const HebbInts synapses = hebb_load_ints(block.synapses + i), inside = lanes_before(i, row.end),
                       old = is_wide ? hebb_load_ints(block.wide_weights + i) : synapses >> 8;
        const Singles gains = of_receivers ? look_up_gains(step->gains, synapses, row.inhibitory)
                                           : (Singles){0} + sender_gain,
                      losses = of_receivers ? 1 / gains : (Singles){0} + 1 / sender_gain;
        const HebbInts given = ((old & inside) ^ sign) - sign,
                       sizes = hebb_lesser(given & (given > 0), (HebbInts){0} + HEBB_ONE),
                       rises = hebb_look_up_signs(step->post, synapses) >> 31 ^ sign,
                       weights = (moved(sizes, rises, gains, losses, rate) ^ sign) - sign;
        if (is_wide)
            hebb_store_ints(block.wide_weights + i, hebb_select(inside, weights, old));
        else
            hebb_store_ints(
                block.synapses + i,
                hebb_select(inside, (HebbInts)((HebbWords)weights << 8) | (synapses & 255), synapses));
    }
}

HEBB_INLINE void learn(HebbBlockView block, const HebbLearningStep *given, bool of_receivers) {
    const HebbLearningStep step = *given; /* which the stores cannot then alias */
    const float rate = (float)hebb_from_fixed(step.rate);
    uint32_t rows[HEBB_BLOCK_ROWS + HEBB_LANES];
    for (int r = 0, count = list_fired(block, step.pre, rows); r < count; r++) {
        if (block.wide_weights)
            learn_row(block, &step, row_at(block, rows[r]), rate, of_receivers, true);
        else
            learn_row(block, &step, row_at(block, rows[r]), rate, of_receivers, false);
    }
}

static void learn_by_sender(HebbBlockView block, const HebbLearningStep *step) {
    learn(block, step, false);
}

static void learn_by_receiver(HebbBlockView block, const HebbLearningStep *step) {
    learn(block, step, true);
}

const HebbLearningRule HEBB_PER_ISA(hebb_compensatory) = {
    .name = "compensatory",
    .parameter_bytes = sizeof(Parameters),
    .configure = configure,
    .learn = learn_by_sender,
    .limits = HEBB_SENDER_TOTAL,
    .add_sizes = add_by_sender,
    .weigh = weigh,
};

const HebbLearningRule HEBB_PER_ISA(hebb_post_compensatory) = {
    .name = "post-compensatory",
    .parameter_bytes = sizeof(Parameters),
    .configure = configure,
    .learn = learn_by_receiver,
    .limits = HEBB_RECEIVER_TOTAL,
    .add_sizes = add_by_receiver,
    .weigh = weigh,
};
