/* Times in ms. A job is run in steps, and its resolved form holds steps. */
#pragma once

#include <math.h>

#include "config/node.h"

/* Replaces each key that has an `in_steps`, in a tree that has not been checked yet. Warns once if any time
 * is off the grid. */
HebbStatus hebb_times_to_steps(HebbNode *given);

static inline int64_t hebb_nearest_step(double ms, double step_ms) {
    /* A little more, so that a half rounds up, however it is written. */
    return llround(fmin(ms / step_ms * (1 + 1e-12), 1e18));
}
