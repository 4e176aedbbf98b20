/* The Hopfield nets against the obvious matrix versions. */
#include <stdio.h>

#include "base/bits.h"
#include "models/hopfield/hopfield.h"
#include "support.h"

enum { MOST_CELLS = 600 };

static void read_spins(const HebbEngine *engine, int *spins) {
    const HebbNetwork *network = &hebb_engine_plan(engine)->network;
    for (int cell = 0, index; cell < network->total_cells; cell++) {
        const HebbFiring *firing =
            hebb_spikes_find(hebb_engine_spikes(engine), hebb_cell_tile(network, cell, &index));
        spins[cell] = firing && hebb_bit(firing->masks, index) ? 1 : -1;
    }
}

/* In units of 1 / cells, at [i * cells + j]. */
static int *make_matrix(const HebbEngine *engine, int patterns) {
    const HebbNetwork *network = &hebb_engine_plan(engine)->network;
    const int64_t cells = network->total_cells;
    int *matrix = hebb_allocate(cells * cells, sizeof *matrix), x[MOST_CELLS];
    for (int p = 0; p < patterns; p++) {
        for (int cell = 0, index; cell < cells; cell++) {
            uint64_t mask[HEBB_TILE_WORDS];
            const int64_t tile = hebb_cell_tile(network, cell, &index);
            hebb_hopfield_pattern(hebb_synapses_seed(hebb_engine_synapses(engine)), p, tile,
                                  hebb_tile_cells(network, tile), mask);
            x[cell] = hebb_bit(mask, index) ? 1 : -1;
        }
        for (int i = 0; i < cells; i++)
            for (int j = 0; j < cells; j++)
                matrix[i * cells + j] += i == j ? 0 : x[i] * x[j];
    }
    return matrix;
}

typedef struct {
    int changes, ties, silences;
} Seen;

static void follow(int seed, int each, int patterns, bool in_turn, int steps, Seen *seen) {
    char text[300];
    snprintf(text, sizeof text,
             "seed = %d; cell = { model = \"hopfield\"; cue_noise = 0.4; update = \"%s\"; };"
             "network = { primitives = 2; cells_per_primitive = %d;"
             "  wiring = { rule = \"outer-product\"; patterns = %d; }; };",
             seed, in_turn ? "in-turn" : "together", each, patterns);
    TestSimulation *simulation = test_simulation(text, 2);
    HebbEngine *engine = simulation->engine;
    const int cells = 2 * each;
    int *matrix = make_matrix(engine, patterns), before[MOST_CELLS] = {0}, after[MOST_CELLS] = {0}, wrong = 0;
    hebb_engine_step(engine, NULL);
    for (int step = 0; step < steps; step++) {
        seen->silences += hebb_engine_progress(engine)->sums.spikes == 0;
        read_spins(engine, before);
        hebb_engine_step(engine, NULL);
        read_spins(engine, after);
        for (int i = 0; i < cells; i++) {
            const bool has_turn = !in_turn || i == step % cells;
            int input = 0;
            for (int j = 0; has_turn && j < cells; j++)
                input += matrix[i * cells + j] * before[j];
            wrong += after[i] != (!has_turn ? before[i] : input > 0 ? 1 : -1);
            seen->changes += after[i] != before[i];
            seen->ties += has_turn && input == 0;
        }
    }
    CU_ASSERT_EQUAL(wrong, 0);
    free(matrix);
    test_simulation_free(simulation);
}

static void the_standard_net_follows_its_matrix(void) {
    Seen together = {0}, in_turn = {0}, tiny = {0};
    follow(1, 299, 60, false, 8, &together);
    follow(2, 299, 60, true, 700, &in_turn);
    for (int seed = 0; seed < 40; seed++)
        follow(seed, 2, 2, false, 4, &tiny);
    CU_ASSERT(together.changes > 100 && in_turn.changes > 100);
    CU_ASSERT(tiny.ties > 0 && tiny.silences > 0);
}

/* Between the first cell of one primitive and the second of another. Each has three. */
static void keep_weight(void *context, const HebbSynapse *synapse) {
    int32_t(*weights)[12] = context;
    if (synapse->source % 3 == 0 && synapse->target % 3 == 1)
        weights[synapse->source / 3][synapse->target / 3] = synapse->weight;
}

static void a_message_sets_the_weights_between_its_indices(void) {
    TestSimulation *simulation = test_simulation(
        "cell = { model = \"threshold\"; }; network = { primitives = 12; layout = \"3-4\";"
        "cells_per_primitive = 3; wiring = { rule = \"complete\"; message = \"110001110\"; }; };",
        1);
    int32_t weights[12][12] = {{0}};
    for (int64_t tile = 0; tile < 12; tile++)
        hebb_synapses_list(hebb_engine_synapses(simulation->engine), 0, tile,
                           (HebbSink){keep_weight, weights});
    for (int64_t bit = 0; bit < 9; bit++) {
        const int64_t a = 4 * (bit % 3), b = 4 * (bit / 3) + 1, joined = "110001110"[bit] == '1' ? 57000 : 0;
        CU_ASSERT_EQUAL(weights[a][b], joined);
        CU_ASSERT_EQUAL(weights[a + 2][b], joined);
        CU_ASSERT_EQUAL(weights[b + 2][a], joined);
        CU_ASSERT_EQUAL(weights[b + 2][a + 2], joined);
        CU_ASSERT_EQUAL(weights[a][a + 2], 57000);
        CU_ASSERT_EQUAL(weights[b + 2][b], 57000);
    }
    CU_ASSERT_EQUAL(weights[5][5], 600000);
    CU_ASSERT_EQUAL(weights[0][6], -10000000);
    test_simulation_free(simulation);
}

static bool refuses(const char *model, const char *layout, const char *wiring, const char *fragment) {
    char text[300];
    snprintf(text, sizeof text,
             "cell = { model = \"%s\"; }; network = { primitives = 12; %s wiring = { %s }; };", model, layout,
             wiring);
    return test_refuses(text, fragment);
}

static void bad_jobs_are_refused(void) {
    static const char product[] = "layout = \"3-4\";";
    CU_ASSERT(refuses("threshold", product, "rule = \"complete\"; message = \"102\";", "0 and 1"));
    CU_ASSERT(refuses("threshold", product, "rule = \"complete\"; message = \"1100011101\";", "use 16"));
    CU_ASSERT(refuses("threshold", "", "rule = \"complete\"; message = \"1\";", "needs network.layout"));
    CU_ASSERT(refuses("threshold", "compounds = ([0, 1, 2]);", "rule = \"complete\";", "related"));
    CU_ASSERT(refuses("flif", product, "rule = \"complete\";", "cell.model = \"threshold\""));
    CU_ASSERT(refuses("flif", "", "rule = \"outer-product\"; patterns = 1;", "cell.model = \"hopfield\""));
    CU_ASSERT(refuses("hopfield", "", "", "needs patterns"));
    CU_ASSERT(refuses("hopfield", "", "rule = \"outer-product\"; patterns = 0;", "patterns"));
    CU_ASSERT(refuses("hopfield", "projections = { from = 0; to = 1; weight = 1; };",
                      "rule = \"outer-product\"; patterns = 1;", "remove the projections"));
}

CU_TestInfo hebb_tests[] = {TEST(the_standard_net_follows_its_matrix),
                            TEST(a_message_sets_the_weights_between_its_indices), TEST(bad_jobs_are_refused),
                            CU_TEST_INFO_NULL};
