#include "models/memory/threshold.h"

#include <string.h>

#include "base/fixed.h"
#include "base/memory.h"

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
    for (int64_t i = usage.count - 1; i >= 0; i--) {
        const HebbDistribution part =
            hebb_binomial(active, density * hebb_memory_cell_loading(memory, usage.first + i));
        hebb_distribution_mix(&noise, &part, usage.chances[i]);
        free(part.chances);
    }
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
