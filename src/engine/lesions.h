/* The job's `lesions`. What each one hits is drawn from the wiring's seed and its place in the list, so
 * making it twice does no more than making it once. */
#pragma once

#include "network/network.h"

typedef struct {
    int64_t start, number;
    HebbRanges cells;
    double share;
    int set; /* whose synapses into those cells go; -1 if the cells themselves fall silent */
} HebbLesion;

typedef struct {
    HebbLesion *lesions; /* by start */
    int64_t count;
} HebbLesions;

/* Call hebb_lesions_free even after a failure. */
HebbStatus hebb_lesions_read(const HebbNetwork *network, HebbLesions *lesions);
void hebb_lesions_free(HebbLesions *lesions);
