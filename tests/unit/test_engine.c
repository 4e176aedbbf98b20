/* The engine's short cuts change nothing. */
#include <math.h>
#include <string.h>

#include "engine/state.h"
#include "support.h"

static const char *const jobs[] = {
    /* One compound among resting ones, with all-to-all inhibition, and a late rival. */
    "cell = { threshold = 0.985; retention = 0.152; fatigue_rate = 0.531; recovery_rate = 0.324; };"
    "network = { primitives = 41; layout = \"chain\"; wiring = { rule = \"pairwise\"; unrelated = 24; };"
    "  weights = { within = { excitatory = 0.246; inhibitory = -0.001; }; related = { excitatory = 0.038; "
    "inhibitory = -0.001; };"
    "              unrelated = { inhibitory = -2; }; }; };"
    "stimuli = ( { primitives = [0, 1]; }, { primitives = \"20-27\"; start = 15; } );",
    /* Stored wiring with zero and inhibitory weights, and primitives of two tiles. */
    "network = { primitives = 12; cells_per_primitive = 260; compounds = ( [0, 1, 11] ); wiring = { "
    "connections = 70; }; };"
    "stimuli = ( { primitives = 0; } ); spontaneous = { probability = 0.0001; };",
    /* Learning that changes weights into resting primitives. */
    "network = { primitives = 12; cells_per_primitive = 33; layout = \"3-4\"; wiring = { rule = "
    "\"pairwise\"; within = 6; related = 1; unrelated = 1; }; };"
    "learning = { rule = \"pre-not-post\"; }; training = { steps = 9; epochs = 3; presentations = ( { "
    "primitives = 0; }, { primitives = [5, 6]; } ); };",
};

static void take_steps(HebbEngine *engine, int steps, bool settles) {
    for (int step = 0; step < steps; step++) {
        hebb_engine_step(engine, NULL);
        if (settles)
            hebb_engine_settle(engine);
    }
    hebb_engine_settle(engine);
}

static void skipping_rest_and_settling_change_no_spike(void) {
    for (size_t i = 0; i < HEBB_COUNT(jobs); i++) {
        TestSimulation *quick = test_simulation(jobs[i], 1), *plain = test_simulation(jobs[i], 3);
        plain->setup.plan.synapses.never_skips = true;
        take_steps(quick->engine, 50, false);
        take_steps(plain->engine, 50, true);
        CU_ASSERT(hebb_engine_progress(quick->engine)->spikes > 300);
        CU_ASSERT_EQUAL(hebb_engine_progress(quick->engine)->digest,
                        hebb_engine_progress(plain->engine)->digest);
        CU_ASSERT_EQUAL(memcmp(quick->engine->cells->state, plain->engine->cells->state,
                               (size_t)quick->engine->cells->values * sizeof(int32_t)),
                        0);
        if (i == 0)
            CU_ASSERT(quick->engine->awake.count < 15);
        test_simulation_free(quick);
        test_simulation_free(plain);
    }
}

static void activity_decays_to_rest(void) {
    TestSimulation *simulation =
        test_simulation("cell = { retention = 0.99; threshold = 1; }; stimuli = { primitives = 1; };"
                        "network = { primitives = 2; wiring = { }; };",
                        1);
    take_steps(simulation->engine, 20, false);
    CU_ASSERT_EQUAL(simulation->engine->awake.count, 1);
    take_steps(simulation->engine, 1100, false);
    CU_ASSERT(hebb_engine_is_at_rest(simulation->engine));
    test_simulation_free(simulation);
}

static void a_restart_leaves_no_trace(void) {
    TestSimulation *simulation = test_simulation(jobs[0], 1);
    take_steps(simulation->engine, 20, false);
    const uint64_t digest = hebb_engine_progress(simulation->engine)->digest;
    for (uint64_t seed = 2; seed >= 1; seed--) {
        hebb_engine_restart(simulation->engine, seed);
        take_steps(simulation->engine, 20, false);
        CU_ASSERT_EQUAL(hebb_engine_progress(simulation->engine)->digest == digest, seed == 1);
    }
    test_simulation_free(simulation);
}

static void random_draws_have_their_distributions(void) {
    enum { DRAWS = 40000 };
    HebbRandom random = hebb_random(1, HEBB_PURPOSE('t', 'e', 's', 't'), 0, 0);
    double bits = 0, skips = 0, chosen = 0;
    for (int i = 0; i < DRAWS; i++) {
        uint64_t mask[2];
        int64_t subset[3];
        hebb_random_mask(&random, 0.4, 100, mask);
        hebb_random_subset(&random, i % 2 ? 10 : 100000, 3, subset);
        bits += hebb_count_bits(mask, 2) / 100.0;
        skips += (double)hebb_random_skip(&random, hebb_log_failure(0.01));
        chosen += (double)(subset[0] + subset[1] + subset[2]) / 3 / (i % 2 ? 9 : 99999);
        if (subset[0] >= subset[1] || subset[1] >= subset[2])
            CU_FAIL("a subset is not in rising order");
    }
    CU_ASSERT_DOUBLE_EQUAL(bits / DRAWS, 0.4, 0.001);
    CU_ASSERT_DOUBLE_EQUAL(skips / DRAWS, 99, 2);
    CU_ASSERT_DOUBLE_EQUAL(chosen / DRAWS, 0.5, 0.004);
}

CU_TestInfo hebb_tests[] = {TEST(skipping_rest_and_settling_change_no_spike), TEST(activity_decays_to_rest),
                            TEST(a_restart_leaves_no_trace), TEST(random_draws_have_their_distributions),
                            CU_TEST_INFO_NULL};
