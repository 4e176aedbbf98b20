/* What the mean activities of a loop's assemblies show. */
#pragma once

#include <stdint.h>

#define HEBB_IGNITED 0.5

/* Assembly a on step t is at means[t * assemblies + a]. */
typedef struct {
    const double *means;
    int64_t steps, assemblies;
} HebbTrace;

typedef enum { HEBB_OSCILLATING, HEBB_EXTINCT, HEBB_OTHER } HebbFate;

typedef struct {
    HebbFate fate;
    double period;  /* the mean steps for one lap; NaN unless it oscillates */
    double overlap; /* the share of steps on which two assemblies or more are ignited; likewise */
} HebbRhythm;

/* Judges the last `window` steps. An assembly ignites when it reaches 0.5, having been under 0.25. The loop
 * oscillates if the ignitions make two laps or more, all in order, and go on into the last quarter. It is
 * extinct if every assembly stays under 0.15 in that quarter. */
HebbRhythm hebb_trace_rhythm(HebbTrace trace, int64_t window);

/* The highest mean of any assembly on steps first..end-1. */
double hebb_trace_highest(HebbTrace trace, int64_t first, int64_t end);

/* Of assembly 0 over the last `window` steps: the highest autocorrelation at a lag of up to half of them,
 * past the first that is negative. It is held in 0..1. */
double hebb_trace_autocorrelation(HebbTrace trace, int64_t window);

/* The latest local maximum of assembly 0 in the last `window` steps, or else its last value. */
double hebb_trace_last_peak(HebbTrace trace, int64_t window);
