/* The equations that predict an update of an associative memory from the expected state before it; whole
 * recalls by them; and the searches for their best thresholds. */
#pragma once

#include "models/memory/threshold.h"

typedef enum { HEBB_GIBSON_ROBINSON, HEBB_GARDNER_MEDWIN, HEBB_BUCKINGHAM } HebbEquations;

/* The chance that a synapse is potentiated, and the covariance of that for two synapses onto one cell. */
typedef struct {
    double loading, covariance;
} HebbSynapseOdds;

typedef struct {
    HebbMemory memory;
    HebbEquations equations;
    int level;               /* of Gibson and Robinson's equations */
    HebbSynapseOdds odds[2]; /* plain, and given that another synapse of the cell is potentiated */
} HebbTheory;

HebbTheory hebb_theory_create(HebbMemory memory, HebbEquations equations, int level);

/* The expected numbers of active cells: plain, and as seen through a potentiated synapse. */
typedef struct {
    double correct[2], spurious[2];
} HebbExpected;

HebbExpected hebb_theory_cue(const HebbTheory *theory);

static inline double hebb_theory_quality(const HebbTheory *theory, const HebbExpected *state) {
    return hebb_recall_quality(&theory->memory.recall, state->correct[0], state->spurious[0]);
}

typedef struct {
    double mean, variance;
} HebbGaussian;

/* The input that one state gives to a correct and to a spurious cell, whatever the threshold. */
typedef struct {
    HebbGaussian correct[2], spurious[2]; /* from Gibson and Robinson's equations */
    HebbDistribution signal, noise;       /* from the others */
} HebbForecast;

HebbForecast hebb_forecast_create(const HebbTheory *theory, const HebbExpected *state);
void hebb_forecast_free(HebbForecast *forecast);

/* The next state, if the cells fire whose input is above `threshold`. */
HebbExpected hebb_forecast_next(const HebbTheory *theory, const HebbForecast *forecast, int64_t threshold);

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
