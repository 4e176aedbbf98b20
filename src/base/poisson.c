#include "base/poisson.h"

#include <math.h>

#include "base/memory.h"

HebbPoisson hebb_poisson_create(double mean) {
    /* The chances are worked out from the mode, where none can underflow, and then scaled to add up to 1. */
    const int mode = (int)mean, end = (int)(mean + 8 * sqrt(mean)) + 16;
    double *chances = hebb_allocate(end, sizeof *chances), total = chances[mode] = 1, below = 0;
    for (int k = mode + 1; k < end; k++)
        total += chances[k] = chances[k - 1] * mean / k;
    for (int k = mode - 1; k >= 0 && chances[k + 1] > 1e-30; k--)
        total += chances[k] = chances[k + 1] * (k + 1) / mean;
    HebbPoisson poisson = {.thresholds = hebb_allocate(end, sizeof(uint32_t))};
    for (int k = 0; k < end; k++) {
        const double draws = round((below += chances[k]) / total * 0x1p32);
        poisson.least += draws == 0;
        if (draws > 0 && draws < 0x1p32)
            poisson.thresholds[poisson.count++] = (uint32_t)(draws - 1);
    }
    free(chances);
    return poisson;
}
