/* How far a simulation has got, and what that took. */
#pragma once

#include "engine/cell_model.h"

/* The same on all ranks, and part of a checkpoint. */
typedef struct {
    int64_t step;    /* the next one to fire */
    int64_t spikes;  /* so far */
    uint64_t digest; /* the sum of a hash of each spike's step and cell, so that order does not matter */
    int64_t pending; /* whether the last step's spikes have yet to be integrated */
    HebbSums sums;
} HebbProgress;

typedef struct {
    double update, waiting, exchange; /* seconds */
} HebbEngineTimes;

/* What a rank has done in this launch. */
typedef struct {
    int64_t events; /* synapses that spikes crossed; for generated ones, the number expected */
    int64_t tile_updates, stimulus_draws;
    int64_t lookups;  /* primitives and ranges examined, to find the tiles that spikes and stimuli reach */
    int64_t meetings; /* of all the ranks */
    int64_t messages; /* of spikes, that it sent; one that goes to all ranks counts once */
    int64_t bytes_sent, bytes_received;
} HebbCounters;
