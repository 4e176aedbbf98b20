#include "models/memory/threshold.h"

#include <math.h>
#include <string.h>

#include "base/fixed.h"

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

/* Adds `weight` times another distribution to a mixture, which starts zeroed. */
static void mix(HebbDistribution *mixture, const HebbDistribution *part, double weight) {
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

static double activity(const HebbMemory *memory) {
    return (double)memory->recall.size / (double)memory->recall.cells;
}

/* 1 - (1 - chance)^tries by squaring, since a threshold must not depend on the C library's pow. */
static double at_least_once(double chance, int64_t tries) {
    double total = 0;
    for (; tries > 0; tries /= 2) {
        if (tries % 2)
            total += chance * (1 - total);
        chance *= 2 - chance;
    }
    return total;
}

double hebb_memory_loading(const HebbMemory *memory) {
    return at_least_once(activity(memory) * activity(memory), memory->recall.patterns);
}

double hebb_memory_cell_loading(const HebbMemory *memory, int64_t usage) {
    return at_least_once(activity(memory), usage);
}

double hebb_memory_bits_per_synapse(const HebbMemory *memory) {
    const HebbRecall *recall = &memory->recall;
    return (double)recall->patterns * hebb_recall_bits(recall) /
           ((double)recall->cells * (double)memory->connections);
}

HebbDistribution hebb_memory_noise(const HebbMemory *memory, int64_t active, bool buckingham) {
    const double density = hebb_memory_density(memory);
    if (!buckingham || active == 0)
        return hebb_binomial(active, density * hebb_memory_loading(memory));
    const HebbDistribution usage = hebb_binomial(memory->recall.patterns, activity(memory));
    HebbDistribution noise = {0};
    /* The most used cells come first: theirs is the widest part, so the mixture seldom has to grow. */
    int64_t i = usage.count - 1;
    do {
        const HebbDistribution part =
            hebb_binomial(active, density * hebb_memory_cell_loading(memory, usage.first + i));
        mix(&noise, &part, usage.chances[i]);
        free(part.chances);
    } while (--i >= 0);
    free(usage.chances);
    return noise;
}

HebbThreshold hebb_threshold_read(const HebbNode *root) {
    const HebbNode *given = hebb_get(root, "recall.threshold");
    if (hebb_is(given, "rule", "sequence"))
        return (HebbThreshold){HEBB_THRESHOLD_SEQUENCE, .values = hebb_get(given, "values")};
    if (hebb_is(given, "rule", "gardner-medwin"))
        return (HebbThreshold){HEBB_THRESHOLD_GARDNER_MEDWIN,
                               .buckingham = hebb_get_bool(given, "buckingham")};
    if (hebb_is(given, "rule", "linear"))
        return (HebbThreshold){.slope = hebb_get_fixed(given, "slope"),
                               .offset = hebb_get_fixed(given, "offset")};
    return (HebbThreshold){
        .slope = hebb_get_fixed(given, "base_slope"),
        .offset = hebb_get_fixed(given, "base_offset"),
        .slope_per_pattern = hebb_get_fixed(given, "slope_per_pattern"),
        .offset_per_pattern = hebb_get_fixed(given, "offset_per_pattern"),
    };
}

HebbStatus hebb_threshold_check(const HebbNode *root) {
    const HebbNode *values = hebb_find(root, "recall.threshold.values");
    if (values && !hebb_lists_whole_numbers(values, INT32_MAX))
        return hebb_fail_at(
            values->place,
            "recall.threshold.values must list whole numbers from 0 to 2147483647, such as [7, 19, 40]");
    return HEBB_OK;
}

double hebb_threshold_base(const HebbThreshold *threshold, const HebbMemory *memory, int64_t update,
                           double active) {
    if (threshold->rule == HEBB_THRESHOLD_LINEAR)
        return threshold->slope * active + threshold->offset;
    if (threshold->rule == HEBB_THRESHOLD_SEQUENCE) {
        const int64_t index = hebb_min(update, hebb_item_count(threshold->values)) - 1;
        return hebb_item(threshold->values, index)->number.real * HEBB_ONE;
    }
    const HebbDistribution noise = hebb_memory_noise(memory, llround(active), threshold->buckingham);
    const int64_t cut =
        hebb_distribution_cut(&noise, 1 / (double)(memory->recall.cells - memory->recall.size));
    free(noise.chances);
    return (double)cut * HEBB_ONE;
}
