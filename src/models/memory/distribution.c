#include "models/memory/distribution.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"

static HebbDistribution create(int64_t first, int64_t end) {
    return (HebbDistribution){hebb_allocate(end - first, sizeof(double)), first, end - first};
}

/* Walks out from the mode by the ratios of neighbours. That cannot overflow, and needs no gamma function,
 * whose last digits would depend on the C library. */
HebbDistribution hebb_binomial(int64_t trials, double chance) {
    const int64_t mode = hebb_min(trials, (int64_t)((double)(trials + 1) * chance));
    const double variance = (double)trials * chance * (1 - chance);
    const int64_t reach = variance > 0 ? (int64_t)(10 * sqrt(variance)) + 16 : 0;
    const int64_t first = hebb_max(0, mode - reach), last = hebb_min(trials, mode + reach);
    const HebbDistribution binomial = create(first, last + 1);
    const double odds = reach > 0 ? chance / (1 - chance) : 1;
    double *chances = binomial.chances, total = chances[mode - first] = 1;
    for (int64_t k = mode + 1; k <= last; k++)
        total += chances[k - first] = chances[k - 1 - first] * (odds * (double)(trials - k + 1) / (double)k);
    for (int64_t k = mode - 1; k >= first; k--)
        total += chances[k - first] =
            chances[k + 1 - first] * ((double)(k + 1) / (odds * (double)(trials - k)));
    for (int64_t i = 0; i < binomial.count; i++)
        chances[i] /= total;
    return binomial;
}

void hebb_distribution_mix(HebbDistribution *mixture, const HebbDistribution *part, double weight) {
    if (!mixture->chances)
        *mixture = create(part->first, part->first + part->count);
    const int64_t first = hebb_min(mixture->first, part->first),
                  end = hebb_max(mixture->first + mixture->count, part->first + part->count);
    if (end - first > mixture->count) {
        const HebbDistribution wider = create(first, end);
        memcpy(wider.chances + (mixture->first - first), mixture->chances,
               (size_t)mixture->count * sizeof(double));
        free(mixture->chances);
        *mixture = wider;
    }
    for (int64_t i = 0; i < part->count; i++)
        mixture->chances[part->first - first + i] += weight * part->chances[i];
}

HebbDistribution hebb_distribution_sum(const HebbDistribution *a, const HebbDistribution *b) {
    const int64_t first = a->first + b->first;
    const HebbDistribution sum = create(first, first + a->count + b->count - 1);
    for (int64_t i = 0; i < a->count; i++)
        for (int64_t j = 0; j < b->count; j++)
            sum.chances[i + j] += a->chances[i] * b->chances[j];
    return sum;
}

double hebb_distribution_tail(const HebbDistribution *distribution, int64_t threshold) {
    double tail = 0;
    for (int64_t i = distribution->count - 1; i >= 0 && distribution->first + i > threshold; i--)
        tail += distribution->chances[i];
    return fmin(tail, 1);
}

int64_t hebb_distribution_cut(const HebbDistribution *distribution, double chance) {
    int64_t i = distribution->count - 1;
    double tail = distribution->chances[i];
    while (i > 0 && tail < chance)
        tail += distribution->chances[--i];
    return distribution->first + i;
}
