/* The equations that predict one update of an associative memory from the expected state before it. */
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

/* The activity that the interneuron hears. */
double hebb_theory_active(const HebbTheory *theory, const HebbExpected *state);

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
