/* The job's `lesions`. What each one hits is drawn from the wiring's seed and its place in the list, so
 * making it twice does no more than making it once. */
#pragma once

#include "network/network.h"

typedef struct HebbEngine HebbEngine;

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

/* Makes those that start by this step, unless the engine has. Collective. */
void hebb_lesions_make(HebbEngine *engine, int64_t step);

/* Has them all made again when they are due. Cells can fire until then, but synapses stay lost. */
void hebb_lesions_forget(HebbEngine *engine);
