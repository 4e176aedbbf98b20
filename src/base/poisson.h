/* The Poisson distribution, as a table. A draw is `least`, plus the number of thresholds that 32 random bits
 * exceed. */
#pragma once

#include <stdint.h>

#define HEBB_MOST_POISSON_MEAN 1e4

typedef struct {
    int least, count;
    uint32_t *thresholds; /* rising; given to free() */
} HebbPoisson;

HebbPoisson hebb_poisson_create(double mean);
