/* The pass over a tile that all integrate-and-fire cells share. A model says how a vector of cells moves in
 * one step; the refractory period, the threshold and the reset are here.
 *
 * State is in single precision, and meets only sums, products, fused multiply-adds, quotients and
 * comparisons, in an order that the source fixes. So it has the same bits at any vector width. */
#pragma once

#include "base/bits.h"
#include "base/noise.h"
#include "models/lif/parameters.h"

#include <math.h>

/* A vector of cells. */
typedef struct {
    int32_t *state;
    int64_t stride;
    const float *shared; /* coefficients */
    const int32_t *own;  /* those of each cell */
    bool varies;
    const float *weights[2];
    HebbFloats drive; /* the mV that i_offset and the stimuli add in a step */
    HebbInts held;    /* which are refractory */
} HebbLanes;

/* Moves the other state on by a step, adds the arriving weights, and returns the new v. */
typedef HebbFloats HebbLifMove(const HebbLanes *cells, HebbFloats v);

HEBB_INLINE HebbFloats hebb_lif_all(float value) {
    return value - (HebbFloats){0};
}

/* a * b + c, rounded once. */
HEBB_INLINE HebbFloats hebb_lif_fma(HebbFloats a, HebbFloats b, HebbFloats c) {
#if HEBB_VECTOR_BYTES == 64
    return (HebbFloats)_mm512_fmadd_ps((__m512)a, (__m512)b, (__m512)c);
#elif HEBB_VECTOR_BYTES == 32
    return (HebbFloats)_mm256_fmadd_ps((__m256)a, (__m256)b, (__m256)c);
#else
    return (HebbFloats){fmaf(a[0], b[0], c[0]), fmaf(a[1], b[1], c[1]), fmaf(a[2], b[2], c[2]),
                        fmaf(a[3], b[3], c[3])};
#endif
}

HEBB_INLINE HebbFloats hebb_lif_select(HebbInts condition, HebbFloats yes, HebbFloats no) {
    return (HebbFloats)hebb_select(condition, (HebbInts)yes, (HebbInts)no);
}

HEBB_INLINE HebbFloats hebb_lif_coefficient(const HebbLanes *cells, int index) {
    return cells->varies ? (HebbFloats)hebb_load_ints(cells->own + index * cells->stride)
                         : hebb_lif_all(cells->shared[index]);
}

HEBB_INLINE HebbFloats hebb_lif_weights(const HebbLanes *cells, int receptor) {
    return (HebbFloats)hebb_load_ints(cells->weights[receptor]);
}

HEBB_INLINE HebbFloats hebb_lif_load(const HebbLanes *cells, int field) {
    return (HebbFloats)hebb_load_ints(cells->state + field * cells->stride);
}

HEBB_INLINE void hebb_lif_store(const HebbLanes *cells, int field, HebbFloats value) {
    hebb_store_ints(cells->state + field * cells->stride, (HebbInts)value);
}

/* These three save GCC 12 from turning AVX-512's masks into vectors and back. */
HEBB_INLINE uint64_t hebb_lif_bits_at_least(HebbFloats a, HebbFloats b) {
#if HEBB_VECTOR_BYTES == 64
    return _mm512_cmp_ps_mask((__m512)a, (__m512)b, _CMP_GE_OQ);
#else
    return hebb_lane_bits(a >= b);
#endif
}

/* Those that are at the threshold and not refractory, and those that a stimulus has marked. */
HEBB_INLINE uint64_t hebb_lif_firing(HebbInts timer, HebbFloats v, HebbFloats threshold) {
#if HEBB_VECTOR_BYTES == 64
    const __mmask16 is_free = _mm512_cmple_epi32_mask((__m512i)timer, _mm512_setzero_si512()),
                    marked = _mm512_movepi32_mask((__m512i)timer),
                    over = _mm512_mask_cmp_ps_mask(is_free, (__m512)v, (__m512)threshold, _CMP_GE_OQ);
    return __builtin_expect(_kortestz_mask16_u8(marked, over), 1) ? 0 : (uint64_t)(marked | over);
#else
    return (hebb_lane_bits(v >= threshold) & ~hebb_lane_bits(timer > 0)) |
           hebb_lane_bits(HEBB_VECTOR_BYTES == 16 ? timer < 0 : timer);
#endif
}

/* Counts the timers of the refractory cells down, and keeps their v. */
HEBB_INLINE HebbFloats hebb_lif_hold(int32_t *timers, HebbInts timer, HebbFloats before, HebbFloats after) {
#if HEBB_VECTOR_BYTES == 64
    const __mmask16 is_free = _mm512_cmple_epi32_mask((__m512i)timer, _mm512_setzero_si512());
    hebb_store_ints(timers, (HebbInts)_mm512_max_epi32((__m512i)(timer - 1), _mm512_setzero_si512()));
    return (HebbFloats)_mm512_mask_mov_ps((__m512)before, is_free, (__m512)after);
#else
    hebb_store_ints(timers, timer + (timer > 0));
    return (HebbFloats)hebb_select_by_sign(timer > 0, (HebbInts)before, (HebbInts)after);
#endif
}

/* What the leak and the currents from outside add to v in a step. */
HEBB_INLINE HebbFloats hebb_lif_drift(const HebbLanes *cells, HebbFloats v) {
    return hebb_lif_fma(hebb_lif_coefficient(cells, HEBB_LIF_REST) - v,
                        hebb_lif_coefficient(cells, HEBB_LIF_LEAK), cells->drive);
}

HEBB_INLINE void hebb_lif_reset(const HebbLifKind *kind, const HebbLanes *cells, HebbInts firing) {
    int32_t *timers = cells->state + kind->states * cells->stride;
    const HebbInts steps =
        __builtin_convertvector(hebb_lif_coefficient(cells, HEBB_LIF_REFRACTORY), HebbInts);
    hebb_store_ints(timers, hebb_select(firing, steps, hebb_load_ints(timers)));
    hebb_lif_store(
        cells, 0,
        hebb_lif_select(firing, hebb_lif_coefficient(cells, HEBB_LIF_RESET), hebb_lif_load(cells, 0)));
    if (kind->adaptation) {
        const HebbFloats before = hebb_lif_load(cells, kind->adaptation);
        hebb_lif_store(cells, kind->adaptation,
                       hebb_lif_select(firing, before + hebb_lif_coefficient(cells, kind->jump), before));
    }
}

/* `is_plain` says that the cells move, share their parameters and get no current. It is a constant, so that
 * the usual case becomes a loop of its own. */
HEBB_INLINE void hebb_lif_pass(const HebbLifKind *kind, HebbLifMove *move, const HebbTile *tile,
                               const HebbRealInput *given, uint64_t *fired, bool is_plain) {
    const HebbLifParameters *parameters = tile->parameters;
    const bool varies = !is_plain && parameters->first_coefficient > 0, moves = is_plain || tile->step > 0;
    const HebbRealInput input = *given;
    const int64_t stride = tile->stride, own = parameters->first_coefficient * stride;
    const int count = tile->cells;
    int32_t *const state = tile->state;
    float shared[HEBB_LIF_MOST_COEFFICIENTS]; /* a copy, which no store to the state can change */
#pragma GCC unroll 32
    for (int k = 0; k < kind->coefficients; k++)
        shared[k] = parameters->coefficients[k];
    for (int i = 0; i < count; i += HEBB_LANES) {
        int32_t *timers = state + kind->states * stride + i;
        const HebbInts timer = hebb_load_ints(timers);
        HebbLanes cells = {state + i,        stride, shared,
                           state + own + i,  varies, {input.weights[0] + i, input.weights[1] + i},
                           .held = timer > 0};
        uint64_t bits = hebb_lane_bits(timer < 0);
        if (moves) {
            cells.drive = hebb_lif_coefficient(&cells, HEBB_LIF_OFFSET);
            if (!is_plain && input.current)
                cells.drive += (HebbFloats)hebb_load_ints(input.current + i) *
                               hebb_lif_coefficient(&cells, HEBB_LIF_GAIN);
            const HebbFloats before = hebb_lif_load(&cells, 0),
                             v = hebb_lif_hold(timers, timer, before, move(&cells, before));
            hebb_lif_store(&cells, 0, v);
            bits = hebb_lif_firing(timer, v, hebb_lif_coefficient(&cells, HEBB_LIF_THRESHOLD));
        }
        if (__builtin_expect(bits != 0, 0)) {

            hebb_lif_reset(kind, &cells, hebb_bit_lanes(bits));
            fired[i / 64] |= (bits << i % 64) & hebb_span_word(i / 64, 0, count);
        }
    }
}

/* The one rule for denormal numbers, which are slow: after every 32nd step, a state whose size is below 2^-63
 * becomes 0. Those are the floats in which the top two bits of the exponent are clear. */
HEBB_INLINE void hebb_lif_flush(const HebbLifKind *kind, const HebbTile *tile) {
    for (int field = 0; tile->step % 32 == 0 && field < kind->states; field++) {
        int32_t *values = tile->state + field * tile->stride;
        for (int i = 0; i < tile->cells; i += HEBB_LANES) {
            const HebbInts bits = hebb_load_ints(values + i);
            hebb_store_ints(values + i, bits & ((bits & 0x60000000) != 0));
        }
    }
}

/* Step 0 holds the initial state, so only a stimulus can make a cell fire on it. */
HEBB_INLINE void hebb_lif_advance(const HebbLifKind *kind, HebbLifMove *move, const HebbTile *tile,
                                  const HebbRealInput *input, uint64_t *fired) {
    if (tile->step > 0 && ((const HebbLifParameters *)tile->parameters)->first_coefficient == 0 &&
        !input->current)
        hebb_lif_pass(kind, move, tile, input, fired, true);
    else
        hebb_lif_pass(kind, move, tile, input, fired, false);
    hebb_lif_flush(kind, tile);
}

/* Defines a cell model from its HebbLifKind and its HebbLifMove.
 * The other arguments are members of its own. */
#define HEBB_LIF_MODEL(symbol, kind, move, ...)                                                              \
    static HebbStatus symbol##_configure(const HebbNode *cell, const HebbNode *root, void *parameters) {     \
        return hebb_lif_configure(&(kind), cell, root, parameters);                                          \
    }                                                                                                        \
    static void symbol##_advance(const HebbTile *tile, const HebbRealInput *input, uint64_t *fired) {        \
        hebb_lif_advance(&(kind), move, tile, input, fired);                                                 \
    }                                                                                                        \
    const HebbCellModel HEBB_PER_ISA(symbol) = {.schema = "pynn",                                            \
                                                .parameter_bytes = sizeof(HebbLifParameters),                \
                                                .default_strength = 1,                                       \
                                                .configure = symbol##_configure,                             \
                                                .start = hebb_lif_start,                                     \
                                                .stimulate = hebb_lif_stimulate,                             \
                                                .advance = symbol##_advance,                                 \
                                                .hidden_fields = hebb_lif_hidden_fields,                     \
                                                .parameter_field = hebb_lif_parameter_field,                 \
                                                .refresh = hebb_lif_refresh,                                 \
                                                __VA_ARGS__}
