/* The mean weight of each class, without storing any generated wiring. */
#pragma once

#include "synapses/plan.h"

/* Sums of weights in millionths, and their numbers, by class and by whether the sender inhibits. */
typedef struct {
    int64_t sums[HEBB_CLASS_COUNT][2], counts[HEBB_CLASS_COUNT][2];
} HebbWeightSums;

/* Over this rank's synapses into `cells`: the generated ones, with their initial weights.
 * Slow, but constant. */
HebbWeightSums hebb_sum_generated_weights(const HebbSynapses *synapses, const HebbRanges *cells);

/* Adds the stored ones, and takes away the generated ones that they stand in for. */
void hebb_sum_stored_weights(const HebbSynapses *synapses, const HebbRanges *cells, HebbWeightSums *sums);
