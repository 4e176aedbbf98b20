/* Vectors of the widest kind that this translation unit is built for. Hot loops are written once, with the
 * compiler's vector operators; the few operations that those lack are here. */
#pragma once

#include <stdint.h>
#include <string.h>

#if defined(__AVX512BW__)
#define HEBB_VECTOR_BYTES 64
#elif defined(__AVX2__)
#define HEBB_VECTOR_BYTES 32
#else
#define HEBB_VECTOR_BYTES 16
#endif
#ifdef __AVX2__
#include <immintrin.h>
#endif

#define HEBB_INLINE static inline __attribute__((always_inline))

enum { HEBB_LANES = HEBB_VECTOR_BYTES / 4 };

typedef uint8_t HebbBytes __attribute__((vector_size(HEBB_VECTOR_BYTES)));
typedef int8_t HebbSignedBytes __attribute__((vector_size(HEBB_VECTOR_BYTES)));
typedef uint16_t HebbShorts __attribute__((vector_size(HEBB_VECTOR_BYTES)));
typedef int32_t HebbInts __attribute__((vector_size(HEBB_VECTOR_BYTES)));
typedef uint32_t HebbWords __attribute__((vector_size(HEBB_VECTOR_BYTES)));
typedef double HebbDoubles __attribute__((vector_size(2 * HEBB_VECTOR_BYTES)));

/* For each byte, the places of its set bits, one to a byte. */
extern const uint64_t hebb_bit_places[256];

HEBB_INLINE HebbBytes hebb_load_bytes(const void *from) {
    HebbBytes vector;
    memcpy(&vector, from, sizeof vector);
    return vector;
}

HEBB_INLINE void hebb_store_bytes(void *to, HebbBytes vector) {
    memcpy(to, &vector, sizeof vector);
}

HEBB_INLINE HebbInts hebb_load_ints(const void *from) {
    return (HebbInts)hebb_load_bytes(from);
}

HEBB_INLINE void hebb_store_ints(void *to, HebbInts vector) {
    hebb_store_bytes(to, (HebbBytes)vector);
}

/* All ones in each byte where a < b, both taken as signed. */
HEBB_INLINE HebbBytes hebb_bytes_below(HebbBytes a, HebbBytes b) {
    return (HebbBytes)((HebbSignedBytes)a < (HebbSignedBytes)b);
}

/* Adds 1 to each byte of `counts` where a < b, both taken as signed. */
HEBB_INLINE HebbBytes hebb_count_below(HebbBytes counts, HebbBytes a, HebbBytes b) {
#if HEBB_VECTOR_BYTES == 64
    const __mmask64 below = _mm512_cmplt_epi8_mask((__m512i)a, (__m512i)b);
    /* With the intrinsic, GCC 12 copies the counts on every turn of a loop. */
    __asm__("vpsubb %2, %0, %0%{%1%}" : "+v"(counts) : "Yk"(below), "v"(_mm512_set1_epi8(-1)));
    return counts;
#else
    return counts - hebb_bytes_below(a, b);
#endif
}

/* Takes 1 from each byte of `counts` whose bit is set. */
HEBB_INLINE HebbBytes hebb_uncount_bits(HebbBytes counts, uint64_t bits) {
#if HEBB_VECTOR_BYTES == 64
    return (HebbBytes)_mm512_mask_add_epi8((__m512i)counts, bits, (__m512i)counts, _mm512_set1_epi8(-1));
#else
    uint64_t spread[HEBB_VECTOR_BYTES / 8]; /* each byte keeps just its own bit */
    for (int i = 0; i < HEBB_VECTOR_BYTES / 8; i++)
        spread[i] = (bits >> 8 * i & 0xff) * UINT64_C(0x0101010101010101) & UINT64_C(0x8040201008040201);
    return counts + (HebbBytes)(hebb_load_bytes(spread) != 0);
#endif
}

/* `yes` in the lanes where `condition`, the result of a comparison, holds; `no` in the others. */
HEBB_INLINE HebbInts hebb_select(HebbInts condition, HebbInts yes, HebbInts no) {
    return (condition & yes) | (~condition & no);
}

/* One bit for each lane of a comparison's result. */
HEBB_INLINE uint64_t hebb_lane_bits(HebbInts condition) {
#if HEBB_VECTOR_BYTES == 64
    return _mm512_movepi32_mask((__m512i)condition);
#elif HEBB_VECTOR_BYTES == 32
    return (uint64_t)_mm256_movemask_ps((__m256)condition);
#else
    const HebbInts bits = condition & (HebbInts){1, 2, 4, 8};
    return (uint64_t)(bits[0] | bits[1] | bits[2] | bits[3]);
#endif
}

/* The reverse: all ones in each lane whose bit is set. */
HEBB_INLINE HebbInts hebb_bit_lanes(uint64_t bits) {
    static const int32_t powers[16] = {1,   2,   4,    8,    16,   32,   64,    128,
                                       256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
    return (hebb_load_ints(powers) & (int32_t)(bits & 0xffff)) != 0;
}

/* All ones in each lane whose index, 0..255, is set in a mask of 256 bits. */
HEBB_INLINE HebbInts hebb_look_up_bits(const uint64_t mask[4], HebbInts index) {
#if HEBB_VECTOR_BYTES == 64
    const __m512i table = _mm512_broadcast_i64x4(_mm256_loadu_si256((const __m256i *)mask));
    const HebbInts word = (HebbInts)_mm512_permutexvar_epi32((__m512i)(index >> 5), table);
    return -((word >> (index & 31)) & 1);
#elif HEBB_VECTOR_BYTES == 32
    const __m256i table = _mm256_loadu_si256((const __m256i *)mask);
    const HebbInts word = (HebbInts)_mm256_permutevar8x32_epi32(table, (__m256i)(index >> 5));
    return -((word >> (index & 31)) & 1);
#else
    HebbInts found = {0};
    for (int lane = 0; lane < HEBB_LANES; lane++)
        found[lane] = -(int32_t)((mask[index[lane] >> 6] >> (index[lane] & 63)) & 1);
    return found;
#endif
}

/* Stores the lanes whose bits are set, side by side, and may overwrite up to a vector after them. */
HEBB_INLINE void hebb_store_chosen(uint32_t *to, HebbInts values, unsigned bits) {
#if HEBB_VECTOR_BYTES == 64
    hebb_store_ints(to,
                    (HebbInts)_mm512_mask_compress_epi32((__m512i)values, (__mmask16)bits, (__m512i)values));
#elif HEBB_VECTOR_BYTES == 32
    const __m256i places = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)&hebb_bit_places[bits]));
    hebb_store_ints(to, (HebbInts)_mm256_permutevar8x32_epi32((__m256i)values, places));
#else
    for (int lane = 0; lane < HEBB_LANES; to += bits >> lane++ & 1)
        *to = (uint32_t)values[lane];
#endif
}

/* One bit for each byte of a comparison's result. */
HEBB_INLINE uint64_t hebb_byte_bits(HebbBytes condition) {
#if HEBB_VECTOR_BYTES == 64
    return _mm512_movepi8_mask((__m512i)condition);
#elif HEBB_VECTOR_BYTES == 32
    return (uint32_t)_mm256_movemask_epi8((__m256i)condition);
#else
    uint64_t bits = 0;
    for (int byte = 0; byte < HEBB_VECTOR_BYTES; byte++)
        bits |= (uint64_t)(condition[byte] & 1) << byte;
    return bits;
#endif
}

/* Widens one byte for each lane. */
HEBB_INLINE HebbInts hebb_widen_bytes(const uint8_t *from) {
#if HEBB_VECTOR_BYTES == 64
    return (HebbInts)_mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)from));
#elif HEBB_VECTOR_BYTES == 32
    return (HebbInts)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)from));
#else
    return (HebbInts){from[0], from[1], from[2], from[3]};
#endif
}

/* Adds each lane to one of HEBB_LANES 64-bit sums. */
HEBB_INLINE void hebb_add_widened(int64_t *sums, HebbInts values) {
#if HEBB_VECTOR_BYTES == 64
    const __m512i low = _mm512_cvtepi32_epi64(_mm512_castsi512_si256((__m512i)values));
    const __m512i high = _mm512_cvtepi32_epi64(_mm512_extracti64x4_epi64((__m512i)values, 1));
    _mm512_storeu_si512(sums, _mm512_add_epi64(_mm512_loadu_si512(sums), low));
    _mm512_storeu_si512(sums + 8, _mm512_add_epi64(_mm512_loadu_si512(sums + 8), high));
#elif HEBB_VECTOR_BYTES == 32
    __m256i *halves = (__m256i *)sums;
    const __m256i low = _mm256_cvtepi32_epi64(_mm256_castsi256_si128((__m256i)values));
    const __m256i high = _mm256_cvtepi32_epi64(_mm256_extracti128_si256((__m256i)values, 1));
    _mm256_storeu_si256(halves, _mm256_add_epi64(_mm256_loadu_si256(halves), low));
    _mm256_storeu_si256(halves + 1, _mm256_add_epi64(_mm256_loadu_si256(halves + 1), high));
#else
    for (int lane = 0; lane < HEBB_LANES; lane++)
        sums[lane] += values[lane];
#endif
}

/* floor(value * factor + offset) for values >= 0, where `factor` and `offset` are whole numbers of
 * millionths. The true result is then a whole number of millionths too, so the half millionth added here
 * outweighs any rounding of the doubles: the answer is that of exact integer arithmetic, on every instruction
 * set. */
HEBB_INLINE HebbInts hebb_scale(HebbInts value, double factor, double offset) {
    return __builtin_convertvector(__builtin_convertvector(value, HebbDoubles) * factor + (offset + 0.5e-6),
                                   HebbInts);
}
