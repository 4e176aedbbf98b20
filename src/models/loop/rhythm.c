#include "models/loop/rhythm.h"

#include <math.h>
#include <stdbool.h>

#include "base/memory.h"

#define READY 0.25
#define FADED 0.15

typedef struct {
    int64_t count, first_step, last_step, last_assembly;
    bool out_of_order;
} Ignitions;

static double mean_at(HebbTrace trace, int64_t step, int64_t assembly) {
    return trace.means[step * trace.assemblies + assembly];
}

/* Two assemblies that ignite on one step are in no order. */
static void add_ignition(Ignitions *found, int64_t step, int64_t assembly, int64_t assemblies) {
    if (found->count++ == 0)
        found->first_step = step;
    else if (step == found->last_step || assembly != (found->last_assembly + 1) % assemblies)
        found->out_of_order = true;
    found->last_step = step;
    found->last_assembly = assembly;
}

static Ignitions find_ignitions(HebbTrace trace, int64_t first) {
    Ignitions found = {0};
    bool *is_ready = hebb_allocate(trace.assemblies, sizeof *is_ready);
    for (int64_t step = 0; step < trace.steps; step++) {
        for (int64_t a = 0; a < trace.assemblies; a++) {
            const double mean = mean_at(trace, step, a);
            if (is_ready[a] && mean >= HEBB_IGNITED && step >= first)
                add_ignition(&found, step, a, trace.assemblies);
            is_ready[a] = mean < READY || (is_ready[a] && mean < HEBB_IGNITED);
        }
    }
    free(is_ready);
    return found;
}

static double find_overlap(HebbTrace trace, int64_t window) {
    int64_t shared = 0;
    for (int64_t step = trace.steps - window; step < trace.steps; step++) {
        int64_t ignited = 0;
        for (int64_t a = 0; a < trace.assemblies; a++)
            ignited += mean_at(trace, step, a) >= HEBB_IGNITED;
        shared += ignited > 1;
    }
    return (double)shared / (double)window;
}

HebbRhythm hebb_trace_rhythm(HebbTrace trace, int64_t window) {
    const int64_t last_quarter = trace.steps - window / 4;
    if (hebb_trace_highest(trace, last_quarter, trace.steps) < FADED)
        return (HebbRhythm){HEBB_EXTINCT, NAN, NAN};
    const Ignitions found = find_ignitions(trace, trace.steps - window);
    if (found.count < 2 * trace.assemblies || found.out_of_order || found.last_step < last_quarter)
        return (HebbRhythm){HEBB_OTHER, NAN, NAN};
    const double interval = (double)(found.last_step - found.first_step) / (double)(found.count - 1);
    return (HebbRhythm){HEBB_OSCILLATING, interval * (double)trace.assemblies, find_overlap(trace, window)};
}

double hebb_trace_highest(HebbTrace trace, int64_t first, int64_t end) {
    double highest = 0;
    for (int64_t i = first * trace.assemblies; i < end * trace.assemblies; i++)
        highest = fmax(highest, trace.means[i]);
    return highest;
}

static double covariance(const double *deviations, int64_t count, int64_t lag) {
    double sum = 0;
    for (int64_t i = lag; i < count; i++)
        sum += deviations[i] * deviations[i - lag];
    return sum / (double)(count - lag);
}

double hebb_trace_autocorrelation(HebbTrace trace, int64_t window) {
    double *deviations = hebb_allocate(window, sizeof *deviations), sum = 0, best = 0;
    for (int64_t i = 0; i < window; i++)
        sum += deviations[i] = mean_at(trace, trace.steps - window + i, 0);
    for (int64_t i = 0; i < window; i++)
        deviations[i] -= sum / (double)window;
    const double variance = covariance(deviations, window, 0);
    bool has_turned = false;
    for (int64_t lag = 1; variance > 0 && lag <= window / 2; lag++) {
        const double correlation = covariance(deviations, window, lag) / variance;
        has_turned |= correlation < 0;
        if (has_turned)
            best = fmax(best, correlation);
    }
    free(deviations);
    return fmin(best, 1);
}

double hebb_trace_last_peak(HebbTrace trace, int64_t window) {
    for (int64_t step = trace.steps - 2; step > trace.steps - window; step--) {
        const double mean = mean_at(trace, step, 0);
        if (mean > mean_at(trace, step - 1, 0) && mean >= mean_at(trace, step + 1, 0))
            return mean;
    }
    return mean_at(trace, trace.steps - 1, 0);
}
