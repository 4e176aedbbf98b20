/* The nets, the searches and the web cell, against slow and obvious versions that work on a plain matrix. */
#include <math.h>
#include <string.h>

#include "models/webs/capacity.h"
#include "models/webs/completion.h"
#include "models/webs/search.h"
#include "network/wiring.h"
#include "support.h"

enum { MOST_CELLS = 289 };

typedef struct {
    int cells, synapses;
    bool links[MOST_CELLS][MOST_CELLS]; /* by target, then source */
    TestSimulation *simulation;
    HebbWebNet *net;
} Matrix;

static void add_link(void *context, const HebbSynapse *synapse) {
    Matrix *matrix = context;
    CU_ASSERT(synapse->source != synapse->target && !matrix->links[synapse->target][synapse->source]);
    matrix->links[synapse->target][synapse->source] = true;
    matrix->synapses++;
}

/* The matrix comes straight from the rule, and the net by way of the engine. */
static Matrix *draw_matrix(const char *cell, const char *network, int seed) {
    char *text =
        hebb_format("seed = %d; cell = { model = \"web\"; %s }; network = { %s };", seed, cell, network);
    Matrix *matrix = hebb_allocate(1, sizeof *matrix);
    matrix->simulation = test_simulation(text, 1);
    const HebbEngine *engine = matrix->simulation->engine;
    const HebbNetwork *drawn = &matrix->simulation->setup.plan.network;
    matrix->cells = (int)drawn->total_cells;
    HebbDraw draw = hebb_draw_begin(drawn, hebb_synapses_seed(hebb_engine_synapses(engine)),
                                    (HebbSink){add_link, matrix}, NULL);
    for (int i = 0; i < matrix->cells; i++)
        drawn->rule->draw(&draw, i);
    hebb_draw_end(&draw);
    matrix->net = hebb_web_net_create(engine);
    free(text);
    return matrix;
}

static Matrix *draw_regular(const char *rule, int cells, int degree, const char *more) {
    char *network = hebb_format("primitives = %d; cells_per_primitive = 2; wiring = { rule = \"%s\"; "
                                "connections = %d; %s };",
                                cells / 2, rule, degree, more);
    Matrix *matrix = draw_matrix("", network, cells + degree);
    free(network);
    return matrix;
}

static Matrix *draw_torus(const char *cell, const char *symmetry, int seed) {
    char *network =
        hebb_format("primitives = 1; cells_per_primitive = 289; grid = { columns = 17; rows = 17; };"
                    "wiring = { rule = \"proximity\"; symmetry = \"%s\"; };",
                    symmetry);
    Matrix *matrix = draw_matrix(cell, network, seed);
    free(network);
    return matrix;
}

static void free_matrix(Matrix *matrix) {
    hebb_web_net_free(matrix->net);
    test_simulation_free(matrix->simulation);
    free(matrix);
}

static int links_from(const Matrix *matrix, const bool *set, int cell) {
    int count = 0;
    for (int j = 0; j < matrix->cells; j++)
        count += matrix->links[cell][j] && (!set || set[j]);
    return count;
}

static bool is_symmetric(const Matrix *matrix) {
    for (int i = 0; i < matrix->cells; i++)
        for (int j = 0; j < i; j++)
            if (matrix->links[i][j] != matrix->links[j][i])
                return false;
    return true;
}

/* The weakest member or the strongest outsider; -1 if there is none. */
static int pick(const Matrix *matrix, const bool *set, bool member) {
    int best = -1, best_score = 0;
    for (int i = 0; i < matrix->cells; i++) {
        const int score = (member ? -1 : 1) * links_from(matrix, set, i);
        if (set[i] == member && (best < 0 || score > best_score)) {
            best = i;
            best_score = score;
        }
    }
    return best;
}

static bool is_web(const Matrix *matrix, const bool *set) {
    const int weakest = pick(matrix, set, true), strongest = pick(matrix, set, false);
    return weakest >= 0 && strongest >= 0 &&
           links_from(matrix, set, weakest) > links_from(matrix, set, strongest);
}

static void symmetric_nets_are_regular_at_every_density(void) {
    for (int degree = 0; degree < 20; degree++) {
        Matrix *matrix = draw_regular("symmetric", 20, degree, "");
        CU_ASSERT(is_symmetric(matrix));
        for (int i = 0; i < matrix->cells; i++)
            CU_ASSERT_EQUAL(links_from(matrix, NULL, i), degree);
        free_matrix(matrix);
    }
}

static void asymmetric_nets_fill_their_band(void) {
    Matrix *band = draw_regular("asymmetric", 20, 6, "nearest = 6;"),
           *full = draw_regular("asymmetric", 20, 19, "");
    for (int i = 0; i < 20; i++)
        for (int d = 1; d < 20; d++)
            CU_ASSERT_EQUAL(band->links[i][(i + d) % 20], d <= 3 || d >= 17);
    CU_ASSERT_EQUAL(full->synapses, 20 * 19);
    free_matrix(band);
    free_matrix(full);
}

static void proximity_nets_follow_their_profile(void) {
    Matrix *deleted = draw_torus("", "deletion", 1), *added = draw_torus("", "addition", 1),
           *drawn = draw_torus("", "none", 1);
    CU_ASSERT_DOUBLE_EQUAL(deleted->simulation->setup.plan.network.stored_synapses / 289, 14.292, 0.001);
    int wrong = 0;
    for (int i = 0; i < 289; i++) {
        for (int j = 0; j < 289; j++) {
            const int x = abs(i % 17 - j % 17), y = abs(i / 17 - j / 17);
            wrong += drawn->links[i][j] && hypot(fmin(x, 17 - x), fmin(y, 17 - y)) > 5;
            wrong += deleted->links[i][j] != (drawn->links[i][j] && drawn->links[j][i]);
            wrong += added->links[i][j] != (drawn->links[i][j] || drawn->links[j][i]);
        }
    }
    CU_ASSERT_EQUAL(wrong, 0);
    Matrix *const all[] = {deleted, added, drawn};
    for (size_t i = 0; i < HEBB_COUNT(all); i++) {
        const double expected = all[i]->simulation->setup.plan.network.stored_synapses;
        CU_ASSERT_DOUBLE_EQUAL(all[i]->synapses, expected, 4 * sqrt(2 * expected));
        free_matrix(all[i]);
    }
}

static void check_exhaustive_search(Matrix *matrix) {
    enum { CELLS = 12, CAP = 5 };
    uint64_t masks[1 << CELLS];
    bool is_listed[1 << CELLS] = {0}, set[MOST_CELLS] = {0};
    const int64_t found = hebb_web_search_exhaustively(matrix->net, CELLS, masks, 1 << CELLS);
    for (int64_t i = 0; i < found; i++)
        is_listed[masks[i]] = true;
    int64_t webs = 0, small_webs = 0, wrong = 0;
    for (unsigned mask = 0; mask < 1 << CELLS; mask++) {
        hebb_web_clear(matrix->net);
        for (int i = 0; i < CELLS; i++) {
            set[i] = mask >> i & 1;
            if (set[i])
                hebb_web_add(matrix->net, i);
        }
        const bool truth = is_web(matrix, set);
        webs += truth;
        small_webs += truth && __builtin_popcount(mask) <= CAP;
        wrong += is_listed[mask] != truth || hebb_web_test(matrix->net) != truth;
    }
    CU_ASSERT_EQUAL(wrong, 0);
    CU_ASSERT_EQUAL(found, webs);
    CU_ASSERT_EQUAL(hebb_web_search_exhaustively(matrix->net, CAP, masks, 0), small_webs);
    free_matrix(matrix);
}

static void the_exhaustive_search_and_the_web_test_agree_with_all_subsets(void) {
    for (int degree = 0; degree <= 6; degree++) {
        check_exhaustive_search(draw_regular("symmetric", 12, degree, ""));
        check_exhaustive_search(draw_regular("asymmetric", 12, degree, "nearest = 6;"));
    }
}

static void the_greedy_search_takes_the_obvious_path(void) {
    for (int degree = 0; degree <= 8; degree += 2) {
        Matrix *matrix = draw_regular("symmetric", 40, degree, "");
        for (int first = 0; first < 20; first++) {
            bool set[MOST_CELLS] = {0};
            hebb_web_clear(matrix->net);
            for (int i = first; i < first + 21; i += 7) {
                set[i] = true;
                hebb_web_add(matrix->net, i);
            }
            int size = 3;
            do {
                set[pick(matrix, set, false)] = true;
                set[pick(matrix, set, false)] = true;
                set[pick(matrix, set, true)] = false;
            } while (++size < 20 && !is_web(matrix, set));
            CU_ASSERT_EQUAL(hebb_web_search_greedily(matrix->net, 20), size - 3);
            for (int i = 0; i < matrix->net->size; i++)
                CU_ASSERT(set[matrix->net->members[i]]);
        }
        free_matrix(matrix);
    }
}

/* The paper's equations without noise, in hundredths of a link. Returns the step on which they stop. */
static int settle(const Matrix *matrix, const bool *start, int most_steps, bool *active) {
    bool reached[MOST_CELLS], next[MOST_CELLS];
    memcpy(reached, start, sizeof reached);
    memcpy(active, start, sizeof reached);
    double mean = 0;
    for (int t = 1;; t++) {
        int count = 0, both = 0, either = 0;
        for (int i = 0; i < matrix->cells; i++)
            count += active[i];
        const int level = count <= 29 ? 190 : count <= 84 ? 650 : 1100 + 7 * (count - 85);
        for (int i = 0; i < matrix->cells; i++)
            next[i] = 100 * (int64_t)links_from(matrix, active, i) + start[i] * hebb_max(0, 600 - 120 * t) >=
                      level - hebb_max(0, 160 - 30 * t);
        for (int i = 0; i < matrix->cells; i++) {
            both += active[i] && (next[i] || reached[i]);
            either += active[i] || next[i];
            active[i] = next[i] || reached[i];
            reached[i] = next[i];
        }
        mean = 0.75 * (either > 0 ? (double)both / either : 1) + 0.25 * mean;
        if (mean > 0.999 || t == most_steps)
            return t;
    }
}

static void completion_follows_the_equations(void) {
    Matrix *matrix = draw_torus("noise = 0; jolt = 0;", "deletion", 3);
    for (int trial = 0; trial < 8; trial++) {
        const int most_steps = trial == 0 ? 4 : 80;
        bool start[MOST_CELLS] = {0}, active[MOST_CELLS];
        HebbRanges cells = {0};
        for (int i = trial; i < MOST_CELLS; i += 5 + trial) {
            start[i] = true;
            hebb_ranges_add(&cells, i, i + 1);
        }
        HebbWebCompletion result = hebb_web_complete(matrix->simulation->engine, NULL, &cells, 1, most_steps);
        CU_ASSERT_EQUAL(result.steps, settle(matrix, start, most_steps, active));
        CU_ASSERT_EQUAL(result.ending == HEBB_WEB_TIMED_OUT, result.steps == most_steps);
        for (int i = 0; i < MOST_CELLS; i++)
            CU_ASSERT_EQUAL(hebb_ranges_contain(&result.cells, i), active[i]);
        hebb_ranges_free(&result.cells);
        hebb_ranges_free(&cells);
    }
    free_matrix(matrix);
}

/* With no input and a threshold of 1, all cells reach it when the noise is -1 or less:
 * on 30% of the jolts. */
static void jolts_come_on_time_and_move_all_cells_together(void) {
    Matrix *matrix =
        draw_matrix("thresholds = { value = 1; }; reduction = 0;",
                    "primitives = 3; cells_per_primitive = 5; wiring = { connections = 0; };", 1);
    HebbEngine *engine = matrix->simulation->engine;
    int bursts = 0, wrong = 0;
    for (int step = 0; step < 44 + 11 * 1000; step++) {
        const int64_t before = hebb_engine_progress(engine)->sums.spikes;
        hebb_engine_step(engine, NULL);
        const int64_t spikes = hebb_engine_progress(engine)->sums.spikes;
        const bool is_jolt = step > 43 && step % 11 == 0;
        bursts += is_jolt && spikes == 15;
        wrong += is_jolt ? spikes % 15 != 0 : spikes != (step % 11 == 1 ? before : 0);
    }
    CU_ASSERT_EQUAL(wrong, 0);
    CU_ASSERT_DOUBLE_EQUAL(bursts, 300, 4 * sqrt(1000 * 0.3 * 0.7));
    free_matrix(matrix);
}

static void the_estimates_give_the_known_values(void) {
    double expected[9];
    hebb_webs_expected(50, 7, 25, expected);
    CU_ASSERT_DOUBLE_EQUAL(expected[3], 9.7545e-3, 5e-8);
    hebb_webs_expected(100, 9, 20, expected);
    CU_ASSERT_DOUBLE_EQUAL(expected[2], 3.8278e-3, 5e-8);
    /* Two cells with one source each point at each other, and no other points at them:
     * 1 / 2e^2 in the limit. */
    hebb_webs_expected(100000000, 1, 2, expected);
    CU_ASSERT_DOUBLE_EQUAL(expected[0], 0.5 * exp(-2), 1e-6);

    CU_ASSERT_EQUAL(hebb_webs_estimate(898, 121), 121);
    CU_ASSERT_EQUAL(hebb_webs_estimate(253, 213), 710);
    CU_ASSERT_EQUAL(hebb_webs_estimate(454, 381), 1253);
    CU_ASSERT_EQUAL(hebb_webs_estimate(2, 1), 1);
    CU_ASSERT(isnan(hebb_webs_estimate(7, 7)) && isnan(hebb_webs_estimate(0, 0)));
}

CU_TestInfo hebb_tests[] = {
    TEST(symmetric_nets_are_regular_at_every_density),
    TEST(asymmetric_nets_fill_their_band),
    TEST(proximity_nets_follow_their_profile),
    TEST(the_exhaustive_search_and_the_web_test_agree_with_all_subsets),
    TEST(the_greedy_search_takes_the_obvious_path),
    TEST(completion_follows_the_equations),
    TEST(jolts_come_on_time_and_move_all_cells_together),
    TEST(the_estimates_give_the_known_values),
    CU_TEST_INFO_NULL,
};
