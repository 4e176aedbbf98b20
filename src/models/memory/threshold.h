/* The distribution of a cell's input, and the four ways in which an associative memory's interneuron sets the
 * threshold from the activity. */
#pragma once

#include "models/memory/recall.h"

/* Of a count: chances[i] is that of the value first + i. Free `chances`. Values less likely than about 1e-20
 * are left out, so the cost follows the spread and not the range. */
typedef struct {
    double *chances;
    int64_t first, count;
} HebbDistribution;

HebbDistribution hebb_binomial(int64_t trials, double chance);

/* That of the sum of two independent counts. */
HebbDistribution hebb_distribution_sum(const HebbDistribution *a, const HebbDistribution *b);

/* The chance of a value above `threshold`. */
double hebb_distribution_tail(const HebbDistribution *distribution, int64_t threshold);

/* The least threshold whose tail is below `chance`. */
int64_t hebb_distribution_cut(const HebbDistribution *distribution, double chance);

/* A task on a net in which each cell sends to `connections` others. */
typedef struct {
    HebbRecall recall;
    int64_t connections;
} HebbMemory;

/* The share of cells that a cell sends to. */
static inline double hebb_memory_density(const HebbMemory *memory) {
    return (double)memory->connections / (double)memory->recall.cells;
}

/* The expected share of synapses that are potentiated: of all, and of those of a cell in `usage` patterns. */
double hebb_memory_loading(const HebbMemory *memory);
double hebb_memory_cell_loading(const HebbMemory *memory, int64_t usage);

double hebb_memory_bits_per_synapse(const HebbMemory *memory);

/* A cell's input from `active` cells that have nothing to do with it. Gardner-Medwin gives all cells the mean
 * loading; Buckingham gives each its own, which thickens the tail. */
HebbDistribution hebb_memory_noise(const HebbMemory *memory, int64_t active, bool buckingham);

typedef enum {
    HEBB_THRESHOLD_LINEAR,
    HEBB_THRESHOLD_GARDNER_MEDWIN,
    HEBB_THRESHOLD_SEQUENCE
} HebbThresholdRule;

/* The interneuron that learns is the linear rule with gains for each pattern. Constants are in millionths. */
typedef struct {
    HebbThresholdRule rule;
    double slope, offset, slope_per_pattern, offset_per_pattern;
    bool buckingham;
    const HebbNode *values;
} HebbThreshold;

HebbThreshold hebb_threshold_read(const HebbNode *root);
HebbStatus hebb_threshold_check(const HebbNode *root);

/* The threshold, in millionths, for update number `update` (from 1) of a cell that is in no pattern. */
double hebb_threshold_base(const HebbThreshold *threshold, const HebbMemory *memory, int64_t update,
                           double active);

/* What each of a cell's patterns adds to that. */
static inline double hebb_threshold_gain(const HebbThreshold *threshold, double active) {
    return threshold->slope_per_pattern * active + threshold->offset_per_pattern;
}
