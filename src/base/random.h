/* Counter-based random numbers. Every draw is a pure function of (seed, purpose, step, id) and of its place
 * in the short stream that those four open, so there is no generator state to save or to share out.
 *
 * Results depend on every function here: none may change once released. */
#pragma once

#include <stdint.h>

/* A purpose is four letters, so that a new model can choose its own without a central list. */
#define HEBB_PURPOSE(a, b, c, d)                                                                             \
    ((uint32_t)(a) << 24 | (uint32_t)(b) << 16 | (uint32_t)(c) << 8 | (uint32_t)(d))

#define HEBB_GOLDEN UINT64_C(0x9e3779b97f4a7c15)

__extension__ typedef unsigned __int128 HebbUint128;

typedef struct {
    uint64_t state;
} HebbRandom;

/* Opens a stream: Philox 4x32 gives its start, and SplitMix64 walks on from there. */
HebbRandom hebb_random(uint64_t seed, uint32_t purpose, int64_t step, int64_t id);

/* A seed for a trial, a network instance or the like. It is below 2^53, so a job or JSON holds it exactly. */
uint64_t hebb_derive_seed(uint64_t seed, uint32_t purpose, int64_t step, int64_t id);

/* A bijection of 64 bits in which each input bit flips each output bit half of the time. */
static inline uint64_t hebb_mix(uint64_t x) {
    x = (x ^ (x >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    x = (x ^ (x >> 27)) * UINT64_C(0x94d049bb133111eb);
    return x ^ (x >> 31);
}

static inline uint64_t hebb_random_bits(HebbRandom *random) {
    return hebb_mix(random->state += HEBB_GOLDEN);
}

/* Uniform in 0..bound-1. The bias is below bound / 2^64. */
static inline int64_t hebb_random_below(HebbRandom *random, int64_t bound) {
    return (int64_t)(((HebbUint128)hebb_random_bits(random) * (uint64_t)bound) >> 64);
}

/* Uniform in [0, 1). */
static inline double hebb_random_uniform(HebbRandom *random) {
    return (double)(hebb_random_bits(random) >> 11) * 0x1p-53;
}

/* The number of failures before the first success, at most 2^62, given the hebb_log_failure of a probability
 * above 0. */
double hebb_log_failure(double probability);
int64_t hebb_random_skip(HebbRandom *random, double log_failure);

/* Sets each of the first `bits` bits with the given probability, and clears the rest of the last word. */
void hebb_random_mask(HebbRandom *random, double probability, int bits, uint64_t *mask);

/* A uniform choice of `count` distinct values from 0..bound-1, in rising order. */
void hebb_random_subset(HebbRandom *random, int64_t bound, int64_t count, int64_t *values);

void hebb_random_shuffle(HebbRandom *random, int64_t *values, int64_t count);
