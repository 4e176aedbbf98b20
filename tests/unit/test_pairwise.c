/* The generator of pairwise wiring is frozen once released, so it is tested hard. The seeds are fixed, and
 * each bound is five standard errors unless it says otherwise. */
#include <math.h>
#include <string.h>

#include "support.h"
#include "synapses/state.h"

enum { CELLS = 150, WORDS = 3 };

typedef uint64_t Rows[HEBB_TILE_CELLS][HEBB_TILE_WORDS];

static const HebbGenerator *const generators[HEBB_ISA_COUNT] = HEBB_EACH_ISA(hebb_generator);

static HebbIsa best_isa(void) {
    HebbIsa isa;
    CU_ASSERT_EQUAL(hebb_isa_choose(&isa), HEBB_OK);
    return isa;
}

static void generate(double probability, uint64_t seed, int64_t source, int64_t target, Rows rows) {
    static const uint64_t all[HEBB_TILE_WORDS] = {~UINT64_C(0), ~UINT64_C(0),
                                                  (UINT64_C(1) << (CELLS - 128)) - 1};
    static const HebbGenerator *generator;
    if (!generator)
        generator = generators[best_isa()];
    const HebbChance chance = hebb_chance(probability, CELLS);
    generator->list_rows(&chance, hebb_block_key(hebb_pairwise_key(seed), source, target), all, CELLS, rows);
}

static void transpose(Rows rows, Rows columns) {
    memset(columns, 0, sizeof(Rows));
    for (int i = 0; i < CELLS; i++)
        for (int j = hebb_next_bit(rows[i], WORDS, 0); j >= 0; j = hebb_next_bit(rows[i], WORDS, j + 1))
            hebb_set_bit(columns[j], i);
}

static int overlap(const uint64_t *a, const uint64_t *b) {
    return __builtin_popcountll(a[0] & b[0]) + __builtin_popcountll(a[1] & b[1]) +
           __builtin_popcountll(a[2] & b[2]);
}

/* The covariance of two rows, in standard errors. */
static double row_score(const uint64_t *a, const uint64_t *b, double p) {
    return (overlap(a, b) - p * (overlap(a, a) + overlap(b, b)) + CELLS * p * p) /
           (p * (1 - p) * sqrt(CELLS));
}

static double binomial(int n, int k, double p) {
    return exp(lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1) + k * log(p) + (n - k) * log1p(-p));
}

/* Chi-squared against the binomial distribution, in standard errors. Rare degrees are pooled. */
static double binomial_score(const int64_t histogram[CELLS + 1], double p) {
    double total = 0, squares = 0, bins = 0, expected = 0, found = 0;
    for (int k = 0; k <= CELLS; k++)
        total += (double)histogram[k];
    for (int k = 0; k <= CELLS; k++) {
        const double share = total * binomial(CELLS, k, p);
        if (share < 20) {
            expected += share;
            found += (double)histogram[k];
            continue;
        }
        squares += pow((double)histogram[k] - share, 2) / share;
        bins++;
    }
    return (squares + pow(found - expected, 2) / fmax(expected, 5) - bins) / sqrt(2 * bins);
}

static const double probabilities[] = {24.0 / 149, 24.0 / 150, 6.0 / 149, 40.0 / 150, 0.5, 0.001, 0.999};

static void means_and_degrees_are_binomial(void) {
    for (size_t n = 0; n < HEBB_COUNT(probabilities); n++) {
        const double p = probabilities[n];
        const int blocks = p < 0.01 ? 20000 : p > 0.9 ? 500 : 2000;
        int64_t out[CELLS + 1] = {0}, in[CELLS + 1] = {0};
        double links = 0;
        for (int block = 0; block < blocks; block++) {
            Rows rows, columns;
            generate(p, n, block, block + 1, rows);
            transpose(rows, columns);
            for (int i = 0; i < CELLS; i++) {
                links += overlap(rows[i], rows[i]);
                out[overlap(rows[i], rows[i])]++;
                in[overlap(columns[i], columns[i])]++;
            }
        }
        const double pairs = (double)blocks * CELLS * CELLS;
        CU_ASSERT(fabs(links / (pairs * p) - 1) < 0.01);
        CU_ASSERT(fabs(links - pairs * p) < 5 * sqrt(pairs * p * (1 - p)));
        CU_ASSERT(binomial_score(out, p) < 5);
        CU_ASSERT(binomial_score(in, p) < 5);
    }
}

static void thresholds_hold_any_probability(void) {
    for (int i = 0; i < 1000; i++) {
        const double p = pow(10, -0.009 * (i + 1));
        const HebbChance chance = hebb_chance(p, HEBB_TILE_CELLS);
        double held = chance.round_up / 256.0;
        for (int plane = chance.planes - 1; plane >= 0; plane--)
            held = (held + chance.digits[plane]) / 256;
        CU_ASSERT(fabs(held / p - 1) < 0.001);
    }
}

/* Over many blocks, each given pair of senders, or of targets, must show no correlation; and within a block
 * the pairs must scatter just as independent rows do. */
static void check_pairs(bool of_targets) {
    enum { BLOCKS = 1000, PAIRS = CELLS * (CELLS - 1) / 2 };
    const double p = 24.0 / 149;
    double *sums = hebb_allocate(PAIRS, sizeof *sums), squares = 0, summed_squares = 0, worst = 0, all = 0;
    for (int block = 0; block < BLOCKS; block++) {
        Rows rows, columns;
        generate(p, 7, block, block, rows);
        if (of_targets)
            transpose(rows, columns);
        for (int i = 0, pair = 0; i < CELLS; i++) {
            for (int k = 0; k < i; k++) {
                const double score =
                    of_targets ? row_score(columns[i], columns[k], p) : row_score(rows[i], rows[k], p);
                sums[pair++] += score / sqrt(BLOCKS);
                squares += score * score;
            }
        }
    }
    for (int pair = 0; pair < PAIRS; pair++) {
        all += sums[pair] / sqrt(PAIRS);
        summed_squares += sums[pair] * sums[pair];
        worst = fmax(worst, fabs(sums[pair]));
    }
    CU_ASSERT(fabs(all) < 5);
    CU_ASSERT(worst < 5.5);
    CU_ASSERT(fabs(summed_squares / PAIRS - 1) < 5 * sqrt(2.0 / PAIRS));
    CU_ASSERT(fabs(squares / PAIRS / BLOCKS - 1) < 0.01);
    free(sums);
}

static void senders_are_uncorrelated(void) {
    check_pairs(false);
}

static void targets_are_uncorrelated(void) {
    check_pairs(true);
}

/* Neighbouring seeds, sources and targets, and a block's mirror image. */
static void blocks_and_seeds_are_uncorrelated(void) {
    enum { BLOCKS = 2000 };
    const double p = 24.0 / 150;
    for (int change = 0; change < 4; change++) {
        double sum = 0, squares = 0;
        for (int block = 0; block < BLOCKS; block++) {
            Rows a, b;
            generate(p, (uint64_t)block, block, block + 2, a);
            generate(p, (uint64_t)block + (change == 0), change == 3 ? block + 2 : block + (change == 1),
                     change == 3 ? block : block + 2 + (change == 2), b);
            double score = 0;
            for (int i = 0; i < CELLS; i++)
                score += row_score(a[i], b[i], p) / sqrt(CELLS);
            sum += score;
            squares += score * score;
        }
        CU_ASSERT(fabs(sum) < 5 * sqrt(BLOCKS));
        CU_ASSERT(fabs(squares / BLOCKS - 1) < 5 * sqrt(2.0 / BLOCKS));
    }
}

static int start_of(uint64_t key, int sender) {
    return (int)HEBB_WINDOW_START(hebb_pools.senders[sender], key);
}

/* Two senders whose windows overlap read the same bytes, for different targets.
 * Their rows must not show it. */
static void overlapping_windows_leave_no_trace(void) {
    double sum = 0, squares = 0, pairs = 0;
    int shared = 0;
    for (int block = 0; block < 2000; block++) {
        Rows rows;
        generate(0.5, 3, block, 0, rows);
        const uint64_t key = hebb_block_key(hebb_pairwise_key(3), block, 0);
        for (int i = 0; i < CELLS; i++) {
            for (int k = 0; k < CELLS; k++) {
                const int lag = start_of(key, k) - start_of(key, i);
                shared += lag == 0 && k != i;
                if (lag <= 0 || lag >= 64)
                    continue;
                const uint64_t shifted = rows[i][0] >> lag | rows[i][1] << (64 - lag);
                const double score = (__builtin_popcountll(shifted ^ rows[k][0]) - 32) / 4.0;
                sum += score;
                squares += score * score;
                pairs++;
            }
        }
    }
    CU_ASSERT_EQUAL(shared, 0);
    CU_ASSERT(pairs > 100000);
    CU_ASSERT(fabs(sum) < 10 * sqrt(pairs)); /* pairs of one block with one lag are not independent */
    CU_ASSERT(fabs(squares / pairs - 1) < 0.03);
}

/* What a cell receives from a third of a tile's cells, as on a step. Its far tail decides whether one of a
 * million primitives ignites by chance. */
static void inputs_have_binomial_tails(void) {
    enum { BLOCKS = 40000, SENDERS = 48 };
    const double p = 1.0 / 3;
    const HebbChance chance = hebb_chance(p, CELLS);
    const HebbGenerator *generator = generators[best_isa()];
    const uint64_t senders[HEBB_TILE_WORDS] = {(UINT64_C(1) << SENDERS) - 1};
    int64_t histogram[SENDERS + 1] = {0};
    for (int block = 0; block < BLOCKS; block++) {
        Rows rows;
        int inputs[64] = {0};
        generator->list_rows(&chance, hebb_block_key(hebb_pairwise_key(5), 0, block), senders, 64, rows);
        for (int i = 0; i < SENDERS; i++)
            for (uint64_t rest = rows[i][0]; rest; rest &= rest - 1)
                inputs[__builtin_ctzll(rest)]++;
        for (int j = 0; j < 64; j++)
            histogram[inputs[j]]++;
    }
    double expected = 0, found = 0;
    for (int k = SENDERS; k >= 24; k--) {
        expected += 64.0 * BLOCKS * binomial(SENDERS, k, p);
        found += (double)histogram[k];
        CU_ASSERT(fabs(found - expected) < 5 * sqrt(expected) + 0.02 * expected + 2);
    }
}

static void every_instruction_set_follows_the_definition(void) {
    static const double chances[] = {1e-7, 0.001, 6.0 / 149, 24.0 / 149, 0.9999, 1};
    const uint64_t all[HEBB_TILE_WORDS] = {~UINT64_C(0), ~UINT64_C(0), ~UINT64_C(0), ~UINT64_C(0)};
    for (HebbIsa isa = HEBB_ISA_PORTABLE; isa <= best_isa(); isa++) {
        for (size_t n = 0; n < HEBB_COUNT(chances); n++) {
            const HebbChance chance = hebb_chance(chances[n], HEBB_TILE_CELLS);
            const uint64_t key = hebb_block_key(hebb_pairwise_key(n), INT64_C(5000000000), 3);
            Rows rows;
            int wrong = 0;
            generators[isa]->list_rows(&chance, key, all, 250, rows);
            for (int i = 0; i < HEBB_TILE_CELLS; i++)
                for (int j = 0; j < HEBB_TILE_CELLS; j++)
                    wrong += hebb_bit(rows[i], j) != (j < 250 && hebb_pairwise_connects(&chance, key, i, j));
            CU_ASSERT_EQUAL(wrong, 0);
        }
    }
}

static void count_links(void *context, const HebbSynapse *synapse) {
    int64_t *counts = context;
    counts[synapse->source == synapse->target]++;
}

static void no_cell_links_to_itself(void) {
    TestSimulation *simulation = test_simulation("network = { primitives = 1; cells_per_primitive = 300; "
                                                 "wiring = { rule = \"pairwise\"; within = 299; }; };",
                                                 1);
    int64_t counts[2] = {0, 0};
    for (int64_t tile = 0; tile < 2; tile++)
        hebb_synapses_list(hebb_engine_synapses(simulation->engine), 0, tile,
                           (HebbSink){count_links, counts});
    CU_ASSERT_EQUAL(counts[0], INT64_C(300) * 299);
    CU_ASSERT_EQUAL(counts[1], 0);
    test_simulation_free(simulation);
}

CU_TestInfo hebb_tests[] = {
    TEST(means_and_degrees_are_binomial),    TEST(thresholds_hold_any_probability),
    TEST(senders_are_uncorrelated),          TEST(targets_are_uncorrelated),
    TEST(blocks_and_seeds_are_uncorrelated), TEST(overlapping_windows_leave_no_trace),
    TEST(inputs_have_binomial_tails),        TEST(every_instruction_set_follows_the_definition),
    TEST(no_cell_links_to_itself),           CU_TEST_INFO_NULL,
};
