#include <math.h>

#include "base/fixed.h"
#include "models/loop/rate.h"
#include "models/loop/rhythm.h"
#include "support.h"

enum { STEPS = 300, WINDOW = 200, ASSEMBLIES = 3, TURN = 8 };

/* Each assembly in turn is at 0.9 for `length` steps, until step `end`. At all other times it is at 0.03. */
static HebbTrace wave(int direction, int length, int end) {
    static double means[STEPS * ASSEMBLIES];
    for (int step = 0; step < STEPS; step++) {
        for (int a = 0; a < ASSEMBLIES; a++) {
            const int since = (step + TURN * (ASSEMBLIES - direction * a)) % (TURN * ASSEMBLIES);
            means[step * ASSEMBLIES + a] = since < length && step < end ? 0.9 : 0.03;
        }
    }
    return (HebbTrace){means, STEPS, ASSEMBLIES};
}

static void a_forward_wave_oscillates(void) {
    const HebbRhythm rhythm = hebb_trace_rhythm(wave(1, TURN + 2, STEPS), WINDOW);
    CU_ASSERT_EQUAL(rhythm.fate, HEBB_OSCILLATING);
    CU_ASSERT_DOUBLE_EQUAL(rhythm.period, TURN * ASSEMBLIES, 1e-12);
    CU_ASSERT_DOUBLE_EQUAL(rhythm.overlap, 2.0 / TURN, 1e-12);
}

static void backward_stuck_and_lockstep_activity_do_not(void) {
    CU_ASSERT_EQUAL(hebb_trace_rhythm(wave(-1, TURN, STEPS), WINDOW).fate, HEBB_OTHER);
    CU_ASSERT_EQUAL(hebb_trace_rhythm(wave(1, STEPS, STEPS), WINDOW).fate, HEBB_OTHER);
    CU_ASSERT_EQUAL(hebb_trace_rhythm(wave(0, TURN, STEPS), WINDOW).fate, HEBB_OTHER);
}

static void extinction_needs_the_whole_last_quarter(void) {
    CU_ASSERT_EQUAL(hebb_trace_rhythm(wave(1, TURN, 250), WINDOW).fate, HEBB_EXTINCT);
    CU_ASSERT_EQUAL(hebb_trace_rhythm(wave(1, TURN, 251), WINDOW).fate, HEBB_OTHER);
}

static void autocorrelation_and_last_peak_tell_a_wave_from_rest(void) {
    CU_ASSERT(hebb_trace_autocorrelation(wave(1, TURN, STEPS), WINDOW) > 0.95);
    CU_ASSERT_EQUAL(hebb_trace_autocorrelation(wave(1, 0, STEPS), WINDOW), 0);
    CU_ASSERT_EQUAL(hebb_trace_last_peak(wave(1, TURN, STEPS), WINDOW / 4), 0.9);
    CU_ASSERT_EQUAL(hebb_trace_last_peak(wave(1, TURN, 200), WINDOW / 4), 0.03);
}

static void extreme_parameters_stay_in_range(void) {
    TestSimulation *simulation = test_simulation(
        "cell = { model = \"rate\"; decay = 0; noise = 1; excitatory_threshold = { mean = -10; sd = 10; };"
        "  scaling = { rate = 1; steps = 1; target = 1; }; homeostasis = { rate = 1; steps = 1; };"
        "  arousal = { limit = 0; level = 0.3; }; };"
        "network = { primitives = 3; cells_per_primitive = 270; wiring = { rule = \"loop\";"
        "  forward = { links = 60; links_sd = 300; strength = 10; strength_sd = 10; }; }; };"
        "stimuli = ( { primitives = 0; strength = 10; }, { primitives = 1; strength = -10; steps = 99; } );",
        2);
    HebbEngine *engine = simulation->engine;
    const HebbPlan *plan = &simulation->setup.plan;
    int32_t highest_gain = 0;
    bool is_in_range = true;
    for (int step = 0; step < 40; step++) {
        hebb_engine_step(engine, NULL);
        for (int64_t p = 0; p < plan->network.primitives; p++) {
            const int32_t *state = hebb_engine_state(engine, p * plan->network.tiles, HEBB_RATE_ACTIVITY),
                          *gains = hebb_engine_state(engine, p * plan->network.tiles, HEBB_RATE_GAIN);
            for (int64_t i = 0; i < plan->cells->stride; i++) {
                is_in_range &= state[i] >= 0 && state[i] <= (i < plan->network.cells ? HEBB_ONE : 0);
                highest_gain = (int32_t)hebb_max(highest_gain, gains[i]);
            }
        }
    }
    CU_ASSERT(is_in_range);
    CU_ASSERT_EQUAL(highest_gain, 10 * HEBB_ONE);
    test_simulation_free(simulation);
}

#define RATE "cell = { model = \"rate\"; };"
#define NETWORK(size, wiring) "network = { " size " wiring = { " wiring " }; };"
#define LOOP NETWORK("primitives = 3;", "rule = \"loop\";")

static void bad_jobs_are_refused(void) {
    CU_ASSERT(test_refuses("cell = { arousal = {}; };" LOOP, "belongs to cell.model = \"rate\""));
    CU_ASSERT(test_refuses("cell = { model = \"rate\"; fatigue_rate = 0.1; };" LOOP, "\"flif\""));
    CU_ASSERT(test_refuses(RATE LOOP "learning = {};", "\"flif\""));
    CU_ASSERT(test_refuses(RATE NETWORK("primitives = 3;", "forward = {};"), "rule = \"loop\""));
    CU_ASSERT(test_refuses(RATE NETWORK("primitives = 3;", "rule = \"pairwise\";"), "stored wiring"));
    CU_ASSERT(test_refuses(RATE NETWORK("primitives = 4;", "rule = \"loop\";"), "multiple of"));
    CU_ASSERT(test_refuses(RATE NETWORK("primitives = 3; cells_per_primitive = 8;", "rule = \"loop\";"),
                           "excitatory.links asks for 7.8"));
    CU_ASSERT(
        test_refuses(RATE LOOP "stimuli = ( { primitives = 0; share = 0.001; } );", "less than one cell"));
    CU_ASSERT(test_refuses(RATE LOOP "stimuli = ( { primitives = 0; share = 2; } );", "share is 2"));
    CU_ASSERT(test_refuses(
        RATE NETWORK("primitives = 3; weights = { within = { excitatory = 0.2; }; };", "rule = \"loop\";"),
        "has no effect"));
    CU_ASSERT(test_refuses(RATE LOOP "stimuli = ( 1 );", "stimuli is"));
}

CU_TestInfo hebb_tests[] = {
    TEST(a_forward_wave_oscillates),
    TEST(backward_stuck_and_lockstep_activity_do_not),
    TEST(extinction_needs_the_whole_last_quarter),
    TEST(autocorrelation_and_last_peak_tell_a_wave_from_rest),
    TEST(extreme_parameters_stay_in_range),
    TEST(bad_jobs_are_refused),
    CU_TEST_INFO_NULL,
};
