/* Whole recalls in theory, and the searches for their best thresholds. */
#pragma once

#include "models/memory/theory.h"

/* The threshold of one update, and the state after it. */
typedef struct {
    int64_t threshold;
    HebbExpected state;
} HebbUpdate;

/* The last state of a recall. `path` is NULL, or gets each update. */
HebbExpected hebb_predict(const HebbTheory *theory, const HebbThreshold *threshold, int64_t steps,
                          HebbUpdate *path);

/* Evenly spaced linear thresholds from 0, in millionths. */
typedef struct {
    double max_slope, max_offset;
    int64_t slopes, offsets;
} HebbGrid;

/* The threshold that ends best. `area` gets the number that reach `quality`. */
HebbThreshold hebb_search_grid(const HebbTheory *theory, const HebbGrid *grid, int64_t steps, double quality,
                               int64_t *area);

/* Fills `path` with the best sequence of at most `steps` thresholds, and returns its length, which is 0 if no
 * state can be reached. Its last state is in whole cells, and if `clean` has no spurious one. */
int64_t hebb_search_table(const HebbTheory *theory, int64_t steps, bool clean, HebbUpdate *path);

/* The constants of an interneuron that learns, in whole units. */
typedef struct {
    double base_slope, base_offset, slope_per_pattern, offset_per_pattern;
} HebbInterneuron;

/* Fits them to the least thresholds that a spurious cell passes with a chance below `error`, for the numbers
 * of its patterns and of active cells in two spans, [first, last], of at least two values each. */
HebbInterneuron hebb_fit_interneuron(const HebbMemory *memory, const int64_t usage[2],
                                     const int64_t activity[2], double error);
