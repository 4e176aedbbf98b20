/* The associative memory, against a byte for each synapse and the formulas as they are written. */
#include <math.h>
#include <string.h>

#include "base/bits.h"
#include "models/memory/binary.h"
#include "models/memory/matrix.h"
#include "models/memory/prediction.h"
#include "network/wiring.h"
#include "support.h"

enum { CELLS = 900, SIZE = 60, UPDATES = 4 };

typedef struct {
    bool shared[CELLS][CELLS], potentiated[CELLS][CELLS]; /* [source][target] */
    int usage[CELLS];
} Reference;

static TestSimulation *simulate(int connections, const char *recall, int threads) {
    char *text = hebb_format("cell = { model = \"binary\"; }; memory = { patterns = 40; pattern_size = %d; };"
                             "network = { primitives = 3; cells_per_primitive = 300;"
                             "            wiring = { connections = %d; }; }; recall = { %s };",
                             SIZE, connections, recall);
    TestSimulation *simulation = test_simulation(text, threads);
    free(text);
    return simulation;
}

static void connect_reference(void *context, const HebbSynapse *synapse) {
    Reference *reference = context;
    reference->potentiated[synapse->source][synapse->target] =
        reference->shared[synapse->source][synapse->target];
}

static Reference *store_slowly(const HebbEngine *engine) {
    const HebbNetwork *network = &hebb_engine_plan(engine)->network;
    const uint64_t seed = hebb_synapses_seed(hebb_engine_synapses(engine));
    Reference *reference = hebb_allocate(1, sizeof *reference);
    const HebbRecall recall = hebb_recall_read(network->job->root);
    for (int64_t pattern = 0, cells[SIZE]; pattern < recall.patterns; pattern++) {
        hebb_recall_pattern(&recall, seed, pattern, cells);
        for (int i = 0; i < SIZE; i++) {
            reference->usage[cells[i]]++;
            for (int j = 0; j < SIZE; j++)
                reference->shared[cells[i]][cells[j]] = true;
        }
    }
    HebbDraw draw = hebb_draw_begin(network, seed, (HebbSink){connect_reference, reference}, NULL);
    for (int64_t cell = 0; cell < CELLS; cell++)
        network->rule->draw(&draw, cell);
    hebb_draw_end(&draw);
    return reference;
}

static void check_matrix(int connections, bool is_dense) {
    TestSimulation *simulation = simulate(connections, "", 2);
    const HebbMatrix *matrix = hebb_synapses_matrix(hebb_engine_synapses(simulation->engine));
    Reference *reference = store_slowly(simulation->engine);
    CU_ASSERT_EQUAL(matrix->bits != NULL, is_dense);
    int64_t wrong = 0, total = 0, columns[CELLS];
    for (int64_t row = 0; row < CELLS; row++) {
        bool listed[CELLS] = {0};
        for (int64_t i = 0, count = hebb_matrix_row(matrix, row, 0, CELLS, columns); i < count; i++, total++)
            listed[columns[i]] = true;
        wrong += memcmp(listed, reference->potentiated[row], sizeof listed) != 0;
        wrong += matrix->usage[row] != reference->usage[row];
    }
    CU_ASSERT_EQUAL(wrong, 0);
    CU_ASSERT(total > 0 && total == matrix->potentiated);
    free(reference);
    test_simulation_free(simulation);
}

static void both_forms_hold_the_fixed_wiring_that_shares_a_pattern(void) {
    check_matrix(450, true);
    check_matrix(60, false);
}

static void every_kernel_counts_past_a_byte(void) {
    enum { ROWS = 700 };
    static const HebbMatrixKernel *const kernels[HEBB_ISA_COUNT] = HEBB_EACH_ISA(hebb_matrix_kernel);
    static HebbStrip strips[ROWS];
    int64_t rows[ROWS];
    int32_t expected[HEBB_STRIP] = {0};
    HebbRandom random = {1};
    for (int row = 0; row < ROWS; row++) {
        rows[row] = ROWS - 1 - row;
        for (int cell = 0; cell < HEBB_STRIP; cell++) {
            if (hebb_random_below(&random, HEBB_STRIP) > cell)
                continue;
            hebb_strip_add(&strips[row], cell);
            expected[cell]++;
        }
    }
    HebbIsa best;
    CU_ASSERT_EQUAL_FATAL(hebb_isa_choose(&best), HEBB_OK);
    for (HebbIsa isa = HEBB_ISA_PORTABLE; isa <= best; isa++) {
        int32_t counts[HEBB_STRIP] = {0};
        kernels[isa]->count(strips, rows, ROWS, counts);
        CU_ASSERT(memcmp(counts, expected, sizeof counts) == 0);
    }
}

/* In thousandths. */
typedef int (*SlowThreshold)(int update, int active, int usage);

static void update_slowly(const Reference *reference, SlowThreshold threshold, int update, bool *state) {
    int input[CELLS] = {0}, active = 0;
    for (int source = 0; source < CELLS; source++) {
        active += state[source];
        for (int target = 0; state[source] && target < CELLS; target++)
            input[target] += reference->potentiated[source][target];
    }
    for (int cell = 0; cell < CELLS; cell++)
        state[cell] = input[cell] > threshold(update, active, reference->usage[cell]) / 1000;
}

static void check_recall(int connections, const char *keys, SlowThreshold threshold) {
    TestSimulation *simulation = simulate(connections, keys, 2);
    HebbEngine *engine = simulation->engine;
    const HebbNetwork *network = &simulation->setup.plan.network;
    Reference *reference = store_slowly(engine);
    const HebbRecall recall = hebb_recall_read(simulation->job->root);
    const HebbCue cue = hebb_recall_cue(&recall, simulation->job->seed, simulation->job->seed);
    bool state[CELLS] = {0};
    for (int update = 0; update <= UPDATES; update++) {
        if (update > 0)
            update_slowly(reference, threshold, update, state);
        for (int64_t i = 0; (update == 0 || recall.seed_on) && i < cue.count; i++)
            state[cue.cells[i]] = true;
        hebb_engine_step(engine, NULL);
        bool fired[CELLS] = {0};
        for (int64_t i = 0; i < hebb_engine_spikes(engine)->count; i++) {
            const HebbFiring *firing = hebb_spikes_at(hebb_engine_spikes(engine), i);
            for (int cell = 0; cell < hebb_tile_cells(network, firing->tile); cell++)
                fired[hebb_tile_first_cell(network, firing->tile) + cell] = hebb_bit(firing->masks, cell);
        }
        int64_t correct = 0;
        for (int i = 0; i < SIZE; i++)
            correct += state[cue.target[i]];
        CU_ASSERT(memcmp(fired, state, sizeof state) == 0);
        CU_ASSERT(correct > 0 && correct == hebb_engine_progress(engine)->sums.fired[HEBB_SUM_CORRECT]);
        CU_ASSERT(update > 0 ||
                  (correct == recall.correct && hebb_engine_progress(engine)->sums.spikes == cue.count));
    }
    free(cue.target);
    free(reference);
    test_simulation_free(simulation);
}

static int linear(int update, int active, int usage) {
    (void)update, (void)usage;
    return 400 * active;
}

static int learned(int update, int active, int usage) {
    (void)update;
    return (20 * usage + 200) * active + 100 * usage + 1500;
}

static int listed(int update, int active, int usage) {
    (void)active, (void)usage;
    return update == 1 ? 2000 : 3000;
}

static void recall_follows_the_rule_cell_for_cell(void) {
    /* The first threshold is 0.4 * 15, a tie with an input of 6. */
    check_recall(450, "correct = 15; threshold = { slope = 0.4; offset = 0; };", linear);
    check_recall(450,
                 "correct = 12; spurious = 8; threshold = { rule = \"interneuron\"; base_slope = 0.2;"
                 "base_offset = 1.5; slope_per_pattern = 0.02; offset_per_pattern = 0.1; };",
                 learned);
    check_recall(
        60,
        "correct = 30; spurious = 5; seed_on = true; threshold = { rule = \"sequence\"; values = [2, 3]; };",
        listed);
}

static const HebbMemory large = {{.cells = 6000, .patterns = 1000, .size = 150, .correct = 15}, 3000};

static void quality_has_its_reference_values(void) {
    CU_ASSERT_DOUBLE_EQUAL(hebb_recall_bits(&large.recall), 1011.97, 0.005);
    CU_ASSERT_DOUBLE_EQUAL(hebb_recall_quality(&large.recall, 15, 0), 0.0800, 5e-5);
    CU_ASSERT_DOUBLE_EQUAL(hebb_recall_quality(&large.recall, 20, 10), 0.0802, 5e-5);
    CU_ASSERT_DOUBLE_EQUAL(hebb_recall_quality(&large.recall, 25, 32), 0.0798, 5e-5);
    CU_ASSERT(hebb_recall_quality(&large.recall, 150, 0) == 1);
    CU_ASSERT(hebb_recall_quality(&large.recall, 0, 0) == 0);
    CU_ASSERT(hebb_recall_quality(&large.recall, 150, 5850) == 0);
    const HebbRecall small = {.cells = 1000, .size = 100};
    CU_ASSERT_DOUBLE_EQUAL(hebb_recall_overlap(&small, 70, 0), 0.823, 5e-4);
    CU_ASSERT_DOUBLE_EQUAL(hebb_recall_overlap(&small, 100, 30), 0.862, 5e-4);
}

static void the_gaussian_theory_has_its_reference_values(void) {
    const HebbTheory theory = hebb_theory_create(large, HEBB_GIBSON_ROBINSON, 2);
    CU_ASSERT_DOUBLE_EQUAL(theory.odds[0].loading, 0.464843, 5e-7);
    CU_ASSERT_DOUBLE_EQUAL(theory.odds[0].covariance, 0.00440193, 5e-9);
    CU_ASSERT_DOUBLE_EQUAL(theory.odds[1].loading, 0.474313, 5e-7);
    CU_ASSERT_DOUBLE_EQUAL(theory.odds[1].covariance, 0.00420271, 5e-9);
    static const struct {
        int step;
        double correct, spurious;
    } expected[] = {{1, 45.418, 9.844},
                    {2, 90.042, 7.030},
                    {3, 130.863, 1.797},
                    {4, 142.537, 0.319},
                    {15, 145.176, 0.232}};
    HebbUpdate path[15];
    const HebbExpected last =
        hebb_predict(&theory, &(HebbThreshold){.slope = 410000, .offset = 2100000}, 15, path);
    for (size_t i = 0; i < HEBB_COUNT(expected); i++) {
        CU_ASSERT_DOUBLE_EQUAL(path[expected[i].step - 1].state.correct[0], expected[i].correct, 5e-4);
        CU_ASSERT_DOUBLE_EQUAL(path[expected[i].step - 1].state.spurious[0], expected[i].spurious, 5e-4);
    }
    CU_ASSERT_DOUBLE_EQUAL(hebb_theory_quality(&theory, &last), 0.9418, 5e-5);
}

static void the_binomial_theory_has_its_reference_values(void) {
    const HebbMemory sparse = {{.cells = 5000, .patterns = 200, .size = 200, .correct = 100}, 500};
    const HebbTheory theory = hebb_theory_create(sparse, HEBB_BUCKINGHAM, 2);
    const HebbExpected cue = hebb_theory_cue(&theory);
    HebbForecast forecast = hebb_forecast_create(&theory, &cue);
    CU_ASSERT_DOUBLE_EQUAL(hebb_forecast_next(&theory, &forecast, 20).correct[0], 0.16, 0.005);
    CU_ASSERT_DOUBLE_EQUAL(hebb_forecast_next(&theory, &forecast, 6).spurious[0], 163, 0.5);
    hebb_forecast_free(&forecast);
}

static void binomials_hold_at_their_edges(void) {
    const HebbDistribution never = hebb_binomial(9, 0), always = hebb_binomial(9, 1),
                           coins = hebb_binomial(4, 0.5);
    CU_ASSERT(hebb_distribution_tail(&never, 0) == 0 && hebb_distribution_cut(&never, 0.1) == 0);
    CU_ASSERT(hebb_distribution_tail(&always, 8) == 1 && hebb_distribution_cut(&always, 0.1) == 9);
    CU_ASSERT_DOUBLE_EQUAL(hebb_distribution_tail(&coins, 2), 5.0 / 16, 1e-15);
    CU_ASSERT(hebb_distribution_cut(&coins, 0.32) == 2 && hebb_distribution_cut(&coins, 0.31) == 3);
    free(never.chances);
    free(always.chances);
    free(coins.chances);
}

CU_TestInfo hebb_tests[] = {
    TEST(both_forms_hold_the_fixed_wiring_that_shares_a_pattern),
    TEST(every_kernel_counts_past_a_byte),
    TEST(recall_follows_the_rule_cell_for_cell),
    TEST(quality_has_its_reference_values),
    TEST(the_gaussian_theory_has_its_reference_values),
    TEST(the_binomial_theory_has_its_reference_values),
    TEST(binomials_hold_at_their_edges),
    CU_TEST_INFO_NULL,
};
