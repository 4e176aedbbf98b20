/* Standard normal draws, a vector at a time. Each is a pure function of a key and an index, made from
 * integer operations and from single-precision sums and products, which IEEE 754 fixes to the bit. So it is
 * the same at any vector width. Results depend on this file: it may not change once released. */
#pragma once

#include "base/simd.h"

typedef float HebbFloats __attribute__((vector_size(HEBB_VECTOR_BYTES)));

HEBB_INLINE HebbFloats hebb_to_floats(HebbInts values) {
    return __builtin_convertvector(values, HebbFloats);
}

/* To the nearest whole number, halves away from 0. */
HEBB_INLINE HebbInts hebb_round_floats(HebbFloats values) {
    const HebbInts half = (HebbInts)((HebbFloats){0} + 0.5F) | ((HebbInts)values & INT32_MIN);
    return __builtin_convertvector(values + (HebbFloats)half, HebbInts);
}

/* The rounds of Chris Wellons's hash "triple32". The key's second half enters after the first round, so that
 * two keys with nearby first halves do not give shifted copies of one sequence. */
HEBB_INLINE HebbWords hebb_noise_bits(uint64_t key, int first) {
    HebbWords x = (HebbWords)(hebb_lane_numbers() + first) + (uint32_t)key;
    x = (x ^ x >> 17) * 0xed5ad4bbU + (uint32_t)(key >> 32);
    x = (x ^ x >> 11) * 0xac4c1b51U;
    x = (x ^ x >> 15) * 0x31848babU;
    return x ^ x >> 14;
}

/* The highest power comes first. */
HEBB_INLINE HebbFloats hebb_polynomial(HebbFloats x, const float *coefficients, int count) {
    HebbFloats sum = (HebbFloats){0} + coefficients[0];
#pragma GCC unroll 8
    for (int i = 1; i < count; i++)
        sum = sum * x + coefficients[i];
    return sum;
}

/* The inverse of the normal distribution, with no branch and no table. The top bit gives the sign, and the
 * low 23 the chance t of a draw that is further from 0. That draw is (1 - t) times a smooth function of
 * log2(t (2 - t)). Both polynomials are least-squares fits at Chebyshev points. The result is within 0.0004
 * of the true quantile, and reaches 5.4. */
HEBB_INLINE HebbFloats hebb_normal_quantiles(HebbWords bits) {
    static const float logarithm[] = {4.39305110e-2F,  -1.89840356e-1F, 4.11572123e-1F,
                                      -7.07259284e-1F, 1.44159334F,     1.43173607e-5F};
    static const float stretch[] = {1.24269293e-9F, 1.39547860e-7F, 6.49688239e-6F,  1.59798388e-4F,
                                    2.11750052e-3F, 1.02447194e-2F, -2.25288553e-1F, 1.25363157F};
    const HebbFloats tail = hebb_to_floats((HebbInts)(bits & 0x7fffff) * 2 + 1) * 0x1p-24F;
    const HebbInts product = (HebbInts)(tail * (2 - tail));
    const HebbFloats exponent = hebb_to_floats((product >> 23) - 127),
                     fraction = hebb_to_floats(product & 0x7fffff) * 0x1p-23F;
    const HebbFloats size =
        (1 - tail) * hebb_polynomial(exponent + hebb_polynomial(fraction, logarithm, 6), stretch, 8);
    return (HebbFloats)((HebbWords)size | (bits & 0x80000000U));
}

/* Draws first..first+HEBB_LANES-1. The key is the state of a new HebbRandom. */
HEBB_INLINE HebbFloats hebb_noise(uint64_t key, int first) {
    return hebb_normal_quantiles(hebb_noise_bits(key, first));
}
