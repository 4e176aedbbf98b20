/* Each computed layout agrees with its own compounds, and each partition with itself. */
#include <string.h>

#include "network/conflicts.h"
#include "support.h"

enum { MOST = 120 };

static void check_layout(const char *keys, int64_t compounds) {
    char *text = hebb_format("network = { %s wiring = { connections = 0; }; };", keys);
    HebbJob *job = test_job(text);
    HebbLayout layout;
    CU_ASSERT_EQUAL_FATAL(hebb_layout_create(job, &layout), HEBB_OK);
    CU_ASSERT_EQUAL(layout.compounds, compounds);
    bool shares[MOST][MOST] = {{false}};
    int64_t members[MOST], pairs = 0, wrong = 0;
    for (int64_t c = 0; c < layout.compounds; c++) {
        const int64_t size = layout.rule->compound(&layout, c, members);
        for (int64_t i = 0; i < size * size; i++)
            shares[members[i / size]][members[i % size]] |= i / size != i % size;
    }
    for (int64_t p = 0; p < layout.primitives; p++) {
        const int64_t degree = hebb_sort_unique(members, layout.rule->related(&layout, p, members));
        int64_t expected = 0;
        for (int64_t q = 0; q < layout.primitives; q++) {
            wrong += (hebb_layout_relation(&layout, p, q) == HEBB_RELATED) != shares[p][q];
            if (shares[p][q])
                wrong += expected >= degree || members[expected++] != q;
        }
        wrong +=
            degree != expected || degree != layout.rule->degree(&layout, p) || degree > layout.max_degree;
        pairs += degree;
    }
    CU_ASSERT_EQUAL(wrong, 0);
    CU_ASSERT_EQUAL((double)pairs, layout.related_pairs);
    HebbNode *report = hebb_node_new(HEBB_NODE_GROUP, (HebbPlace){0});
    hebb_layout_report_faults(&layout, report);
    CU_ASSERT_STRING_EQUAL(hebb_get_string(report, "search"), "complete");
    CU_ASSERT_EQUAL(hebb_get_int(report, "conflicts.count") + hebb_get_int(report, "false_compounds.count"),
                    0);
    hebb_node_free(report);
    hebb_layout_free(&layout);
    hebb_job_free(job);
    free(text);
}

static void layouts_agree_with_their_compounds(void) {
    check_layout("primitives = 1;", 0);
    check_layout("primitives = 2; layout = \"chain\";", 0);
    check_layout("primitives = 9; layout = \"chain\";", 4);
    check_layout("primitives = 10; layout = \"chain\";", 4);
    check_layout("primitives = 20; layout = \"3-4\";", 25);
    check_layout("primitives = 24; layout = \"5-6\";", 64);
    check_layout("primitives = 81; layout = \"layered\"; layers = 8;", INT64_C(8) * 27);
    check_layout("primitives = 120; layout = \"layered\"; layers = 5;", INT64_C(5) * 40);
    check_layout("primitives = 50; compounds = ( [40, 3, 7], [7, 9, 49], [20, 21, 22, 23] );", 3);
    CU_ASSERT(test_refuses("network = { primitives = 78; layout = \"layered\"; layers = 8; wiring = { }; };",
                           "conflict in fewer than 81"));
}

static void every_primitive_has_one_owner(void) {
    static const char *const methods[] = {"block", "cyclic", "graph"};
    static const int rank_counts[] = {1, 2, 7, 500};
    /* Primitive 0 is in 40 compounds, so an even count of primitives is not even work. */
    HebbText text = {0};
    hebb_text_format(&text, "network = { primitives = 400; wiring = { rule = \"pairwise\"; }; compounds = (");
    for (int i = 0; i < 40; i++)
        hebb_text_format(&text, "[0, %d, %d],", 2 * i + 1, 2 * i + 2);
    hebb_text_format(&text, "); };");
    TestSimulation *simulation = test_simulation(text.data, 1);
    const HebbGraph graph = hebb_network_graph(&simulation->setup.plan.network);
    for (size_t i = 0; i < HEBB_COUNT(methods) * HEBB_COUNT(rank_counts); i++) {
        const int ranks = rank_counts[i / HEBB_COUNT(methods)];
        HebbPartition partition;
        CU_ASSERT_EQUAL_FATAL(hebb_partition_create(hebb_partition_method(methods[i % HEBB_COUNT(methods)]),
                                                    &graph, ranks, &partition),
                              HEBB_OK);
        int64_t total = 0, wrong = 0;
        for (int rank = 0; rank < ranks; rank++) {
            for (int64_t n = 0, last = -1, index; n < hebb_partition_count(&partition, rank); n++, total++) {
                const int64_t p = hebb_partition_member(&partition, rank, n);
                wrong += p <= last || hebb_partition_locate(&partition, p, &index) != rank || index != n ||
                         hebb_partition_count_before(&partition, rank, p) != n;
                last = p;
            }
        }
        CU_ASSERT_EQUAL(total, 400);
        CU_ASSERT_EQUAL(wrong, 0);
        if (ranks == 2)
            CU_ASSERT(hebb_partition_measure(&partition, &graph).balance < 1.1);
        hebb_partition_free(&partition);
    }
    test_simulation_free(simulation);
    free(text.data);
}

CU_TestInfo hebb_tests[] = {TEST(layouts_agree_with_their_compounds), TEST(every_primitive_has_one_owner),
                            CU_TEST_INFO_NULL};
