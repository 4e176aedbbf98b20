#include "models/webs/capacity.h"

#include <math.h>
#include <stdbool.h>

#include "base/memory.h"

static double log_factorial(int64_t n) {
    int sign;
    return lgamma_r((double)n + 1, &sign);
}

static double log_choose(int64_t n, int64_t k) {
    return k < 0 || k > n ? -INFINITY : log_factorial(n) - log_factorial(k) - log_factorial(n - k);
}

/* Adds to logs[y - 1] the logarithm of the chance that `count` cells all have at least y, or else all fewer
 * than y, of their sources among `marked` of the `others`. A tail near 1 is taken from the other tail: its
 * rounding error would be raised to the power of the net's size. */
static void add_log_tails(int64_t others, int64_t degree, int64_t marked, int64_t count, bool at_least,
                          double *logs) {
    double *chances = hebb_allocate(degree + 1, sizeof *chances),
           *above = hebb_allocate(degree + 2, sizeof *above);
    for (int64_t x = degree; x >= 0; x--) {
        chances[x] =
            exp(log_choose(marked, x) + log_choose(others - marked, degree - x) - log_choose(others, degree));
        above[x] = above[x + 1] + chances[x];
    }
    double below = 0;
    for (int64_t y = 1; y <= degree; y++) {
        below += chances[y - 1];
        const double tail = at_least ? above[y] : below, rest = at_least ? below : above[y];
        logs[y - 1] += (double)count * (tail < 0.5 ? log(tail) : log1p(-rest));
    }
    free(chances);
    free(above);
}

void hebb_webs_expected(int64_t cells, int64_t degree, int64_t size, double *expected) {
    for (int64_t i = 0; i < degree; i++)
        expected[i] = log_choose(cells, size);
    add_log_tails(cells - 1, degree, size - 1, size, true, expected);
    add_log_tails(cells - 1, degree, size, cells - size, false, expected);
    for (int64_t i = 0; i < degree; i++)
        expected[i] = exp(expected[i]);
}

static bool is_one_more_likelier(int64_t webs, int64_t successes, int64_t distinct) {
    return -log1p(-(double)distinct / (double)(webs + 1)) > (double)successes * log1p(1 / (double)webs);
}

/* The likelihood has one peak, and with a single repeat that lies near successes^2 / 2. */
double hebb_webs_estimate(int64_t successes, int64_t distinct) {
    if (distinct == successes)
        return NAN;
    int64_t low = distinct, high = successes * successes;
    while (low < high) {
        const int64_t middle = low + (high - low) / 2;
        if (is_one_more_likelier(middle, successes, distinct))
            low = middle + 1;
        else
            high = middle;
    }
    return (double)low;
}
