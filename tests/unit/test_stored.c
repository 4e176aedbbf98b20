/* The sort that builds stored wiring. */
#include "support.h"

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

CU_TestInfo hebb_tests[] = {TEST(a_list_is_sorted_by_key_and_then_weight), CU_TEST_INFO_NULL};
