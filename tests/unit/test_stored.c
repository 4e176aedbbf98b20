/* Stored wiring: the sort that builds it, and the floating-point rounding with which it learns. */
#include <string.h>

#include "base/bits.h"
#include "base/fixed.h"
#include "support.h"

HEBB_DECLARE_PER_ISA(HebbLearningRule, hebb_pre_not_post);
HEBB_DECLARE_PER_ISA(HebbLearningRule, hebb_post_not_pre);

enum { SYNAPSES = 4099, ROW = 41, ROWS = (SYNAPSES + ROW - 1) / ROW };

static HebbRandom stream(int64_t id) {
    return hebb_random(1, HEBB_PURPOSE('t', 'e', 's', 't'), 0, id);
}

static void a_list_is_sorted_by_key_and_then_weight(void) {
    for (int round = 0; round < 60; round++) {
        HebbRandom random = stream(round);
        HebbSynapseList list = {0};
        const int64_t count = (int64_t)round * round, keys = INT64_C(1) << round;
        uint64_t hash = 0;
        for (HebbPackedSynapse *at = hebb_synapse_list_extend(&list, count); at < list.synapses + count;
             at++) {
            *at = (HebbPackedSynapse){hebb_random_below(&random, keys) & ~INT64_C(0x7fc00),
                                      (int32_t)hebb_random_below(&random, 9) - 4};
            hash += hebb_mix(hebb_mix((uint64_t)at->key) + (uint64_t)at->weight);
        }
        hebb_synapse_list_sort(&list);
        int64_t disorder = 0;
        for (const HebbPackedSynapse *at = list.synapses; at < list.synapses + count; at++) {
            hash -= hebb_mix(hebb_mix((uint64_t)at->key) + (uint64_t)at->weight);
            disorder += at > list.synapses &&
                        (at[-1].key > at->key || (at[-1].key == at->key && at[-1].weight > at->weight));
        }
        CU_ASSERT(disorder == 0 && hash == 0 && list.count == count);
        free(list.synapses);
    }
}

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
    HebbRandom random = stream(0);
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

CU_TestInfo hebb_tests[] = {TEST(a_list_is_sorted_by_key_and_then_weight),
                            TEST(learning_rounds_as_integers_do), CU_TEST_INFO_NULL};
