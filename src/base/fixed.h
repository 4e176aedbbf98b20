/* Weights and cell state are whole numbers of millionths. Sums of them do not depend on their order, so the
 * answer does not depend on ranks or threads, and decimal ties such as 1 - 0.05 = 0.95 are exact. */
#pragma once

#include <math.h>
#include <stdint.h>

enum {
    HEBB_ONE = 1000000,
    HEBB_MAX_WEIGHT = 2000, /* in whole units: the millionths then fit an int32_t */
    HEBB_STEP_MS = 10       /* unless the job has step_ms */
};

static inline int32_t hebb_to_fixed(double value) {
    return (int32_t)llround(value * HEBB_ONE);
}

static inline double hebb_from_fixed(int64_t value) {
    return (double)value / HEBB_ONE;
}
