/* Gibson and Robinson's progressive recall equations, and the binomial estimates, as in Hirase (1996),
 * appendix B. docs/models/memory.md lists the repairs. */
#include "models/memory/theory.h"

#include <math.h>
#include <stdlib.h>

HebbTheory hebb_theory_create(HebbMemory memory, HebbEquations equations, int level) {
    const double activity = (double)memory.recall.size / (double)memory.recall.cells;
    double none[4]; /* the chance that none of k given synapses onto a cell is potentiated */
    for (int k = 1; k <= 3; k++)
        none[k] = exp((double)memory.recall.patterns * log1p(activity * expm1(k * log1p(-activity))));
    const double loading = hebb_memory_loading(&memory);
    const double second = (1 - 2 * none[1] + none[2]) / loading,
                 third = (1 - 3 * none[1] + 3 * none[2] - none[3]) / loading;
    HebbTheory theory = {memory, equations, level,
                         .odds = {{loading, none[2] - none[1] * none[1]}, {second, third - second * second}}};
    if (level == 0)
        theory.odds[0].covariance = 0;
    if (level < 2)
        theory.odds[1] = theory.odds[0];
    return theory;
}

HebbExpected hebb_theory_cue(const HebbTheory *theory) {
    const double correct = (double)theory->memory.recall.correct,
                 spurious = (double)theory->memory.recall.spurious;
    return (HebbExpected){{correct, correct}, {spurious, spurious}};
}

/* A binomial needs whole cells. Under one spurious cell counts as none, which is what Gardner-Medwin's
 * threshold takes for granted. */
double hebb_theory_active(const HebbTheory *theory, const HebbExpected *state) {
    if (theory->equations == HEBB_GIBSON_ROBINSON)
        return state->correct[0] + state->spurious[0];
    return round(state->correct[0]) + (state->spurious[0] < 1 ? 0 : round(state->spurious[0]));
}

/* The variance of the input from one class of active cells, each of which gets through with `chance`. */
static double scatter(const double active[2], double chance) {
    return active[0] > 0 ? chance * active[1] * (1 - chance * active[1] / active[0]) : chance * active[1];
}

static HebbForecast forecast_gaussian(const HebbTheory *theory, const HebbExpected *state) {
    const double density = hebb_memory_density(&theory->memory);
    const double correct = state->correct[0], spurious = state->spurious[1],
                 all = state->correct[1] + spurious;
    HebbForecast forecast = {0};
    for (int i = 0; i < 2; i++) {
        const double chance = density * theory->odds[i].loading,
                     shared = density * density * theory->odds[i].covariance;
        const double from_spurious = scatter(state->spurious, chance);
        forecast.correct[i] =
            (HebbGaussian){density * correct + chance * spurious,
                           density * (1 - density) * correct + from_spurious + shared * spurious * spurious};
        forecast.spurious[i] = (HebbGaussian){chance * all, scatter(state->correct, chance) + from_spurious +
                                                                shared * all * all};
    }
    return forecast;
}

/* A correct cell hears every correct cell that connects to it, and the spurious ones as noise. */
static HebbForecast forecast_binomial(const HebbTheory *theory, const HebbExpected *state) {
    const HebbMemory *memory = &theory->memory;
    const bool buckingham = theory->equations == HEBB_BUCKINGHAM;
    const int64_t correct = llround(state->correct[0]),
                  spurious = (int64_t)hebb_theory_active(theory, state) - correct;
    const HebbDistribution own = hebb_binomial(correct, hebb_memory_density(memory)),
                           stray = hebb_memory_noise(memory, spurious, buckingham);
    const HebbForecast forecast = {.signal = hebb_distribution_sum(&own, &stray),
                                   .noise = hebb_memory_noise(memory, correct + spurious, buckingham)};
    free(own.chances);
    free(stray.chances);
    return forecast;
}

HebbForecast hebb_forecast_create(const HebbTheory *theory, const HebbExpected *state) {
    return theory->equations == HEBB_GIBSON_ROBINSON ? forecast_gaussian(theory, state)
                                                     : forecast_binomial(theory, state);
}

void hebb_forecast_free(HebbForecast *forecast) {
    free(forecast->signal.chances);
    free(forecast->noise.chances);
}

/* Inputs are whole numbers, so the curve is cut halfway to the next one. */
static double gaussian_tail(HebbGaussian input, int64_t threshold) {
    const double gap = (double)threshold + 0.5 - input.mean;
    return input.variance > 0 ? erfc(gap / sqrt(2 * input.variance)) / 2 : gap < 0;
}

HebbExpected hebb_forecast_next(const HebbTheory *theory, const HebbForecast *forecast, int64_t threshold) {
    const HebbRecall *recall = &theory->memory.recall;
    const double inside = (double)recall->size, outside = (double)(recall->cells - recall->size);
    HebbExpected next = recall->seed_on ? hebb_theory_cue(theory) : (HebbExpected){0};
    if (theory->equations == HEBB_GIBSON_ROBINSON) {
        for (int i = 0; i < 2; i++) {
            next.correct[i] = inside * gaussian_tail(forecast->correct[i], threshold);
            next.spurious[i] = outside * gaussian_tail(forecast->spurious[i], threshold);
        }
        return next;
    }
    next.correct[0] += (inside - next.correct[0]) * hebb_distribution_tail(&forecast->signal, threshold);
    next.spurious[0] += (outside - next.spurious[0]) * hebb_distribution_tail(&forecast->noise, threshold);
    return next;
}
