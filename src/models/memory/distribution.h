/* Distributions of counts, such as a cell's input. Values less likely than about 1e-20 are left out, so the
 * cost follows the spread and not the range. */
#pragma once

#include <stdint.h>

/* chances[i] is that of the value first + i. Free `chances`. */
typedef struct {
    double *chances;
    int64_t first, count;
} HebbDistribution;

HebbDistribution hebb_binomial(int64_t trials, double chance);

/* Adds `weight` times another distribution to a mixture, which starts zeroed. */
void hebb_distribution_mix(HebbDistribution *mixture, const HebbDistribution *part, double weight);

/* That of the sum of two independent counts. */
HebbDistribution hebb_distribution_sum(const HebbDistribution *a, const HebbDistribution *b);

/* The chance of a value above `threshold`. */
double hebb_distribution_tail(const HebbDistribution *distribution, int64_t threshold);

/* The least threshold whose tail is below `chance`. */
int64_t hebb_distribution_cut(const HebbDistribution *distribution, double chance);
