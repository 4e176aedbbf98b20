/* The floating-point rounding with which stored wiring learns. */
#include <string.h>

#include "base/bits.h"
#include "base/fixed.h"
#include "support.h"

HEBB_DECLARE_PER_ISA(HebbLearningRule, hebb_pre_not_post);
HEBB_DECLARE_PER_ISA(HebbLearningRule, hebb_post_not_pre);

enum { SYNAPSES = 4099, ROW = 41, ROWS = (SYNAPSES + ROW - 1) / ROW };

static int32_t learned_exactly(bool by_receiver, const HebbLearningStep *step, uint32_t row,
                               uint32_t synapse) {
    const bool pre = hebb_bit(step->pre, row & 255), post = hebb_bit(step->post, synapse & 255);
    const int64_t weight = (int32_t)synapse >> 8,
                  gap = (pre && post ? HEBB_ONE : 0) - (row & HEBB_ROW_INHIBITORY ? HEBB_ONE : 0) - weight,
                  move = (llabs(gap) * step->rate + HEBB_ONE / 2) / HEBB_ONE;
    if (!(by_receiver ? post : pre))
        return (int32_t)weight;
    return (int32_t)(gap < 0 ? weight - move : weight + move);
}

/* Most weights are put on or beside a half, where rounding is hardest. Returns the number of wrong words. */
static int try_block(const HebbLearningRule *rule, HebbLearningStep step, HebbRandom *random) {
    static uint32_t words[ROWS + SYNAPSES + HEBB_ROW_STRIDE], before[HEBB_COUNT(words)];
    static uint8_t codes[SYNAPSES + 64];
    const int64_t most = step.is_within_one ? HEBB_ONE : (1 << 23) - 1,
                  period = HEBB_ONE / hebb_max(step.rate, 1);
    for (uint32_t r = 0; r < ROWS; r++)
        words[r] = (uint32_t)hebb_min(((int64_t)r + 1) * ROW, SYNAPSES) << HEBB_ROW_END_SHIFT |
                   (uint32_t)hebb_random_below(random, 512);
    for (size_t i = ROWS; i < HEBB_COUNT(words); i++) {
        int64_t weight = hebb_random_below(random, 2 * most + 1) - most;
        if (i % 4 > 0)
            weight = weight / period * period + period / 2 + (int64_t)i % 4 - 2;
        words[i] =
            (uint32_t)hebb_max(-most, hebb_min(weight, most)) << 8 | (uint32_t)hebb_random_below(random, 256);
    }
    hebb_random_mask(random, 0.6, HEBB_TILE_CELLS, step.pre);
    hebb_random_mask(random, 0.6, HEBB_TILE_CELLS, step.post);
    memcpy(before, words, sizeof words);
    step.codes = codes;
    step.ahead = &(HebbAhead){0};
    rule->learn((HebbBlockView){words, words + ROWS, NULL, ROWS, SYNAPSES}, &step);
    for (int i = 0; i < SYNAPSES; i++)
        before[ROWS + i] =
            (uint32_t)learned_exactly(rule->by_receiver, &step, before[i / ROW], before[ROWS + i]) << 8 |
            (before[ROWS + i] & 255);
    int wrong = 0;
    for (size_t i = 0; i < HEBB_COUNT(words); i++)
        wrong += words[i] != before[i];
    return wrong;
}

static void learning_rounds_as_integers_do(void) {
    static const HebbLearningRule *const rules[2][HEBB_ISA_COUNT] = {HEBB_EACH_ISA(hebb_pre_not_post),
                                                                     HEBB_EACH_ISA(hebb_post_not_pre)};
    CU_ASSERT(!rules[0][0]->by_receiver && rules[1][0]->by_receiver);
    HebbRandom random = hebb_random(1, HEBB_PURPOSE('t', 'e', 's', 't'), 0, 0);
    HebbIsa best;
    CU_ASSERT_FATAL(hebb_isa_choose(&best) == HEBB_OK);
    for (int32_t rate = 0; rate <= HEBB_ONE; rate++) {
        if (rate > 0 && HEBB_ONE % rate != 0 && rate % 50000 != 0 && rate % 49999 != 0)
            continue;
        for (int form = 0; form < 4 * ((int)best + 1); form++) {
            const HebbLearningStep step = {.rate = rate, .is_within_one = form & 2};
            CU_ASSERT_EQUAL(try_block(rules[form & 1][form / 4], step, &random), 0);
        }
    }
}

CU_TestInfo hebb_tests[] = {TEST(learning_rounds_as_integers_do), CU_TEST_INFO_NULL};
