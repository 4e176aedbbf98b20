/* Vectors of the widest kind that this translation unit is built for. Hot loops are written once, with the
 * compiler's vector operators; the few operations that those lack are here. */
#pragma once

#include <stdbool.h>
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
#elif HEBB_VECTOR_BYTES == 32
    const int64_t each_byte = 0x0101010101010101;
    const __m256i own = _mm256_set1_epi64x((int64_t)UINT64_C(0x8040201008040201)),
                  spread =
                      _mm256_shuffle_epi8(_mm256_set1_epi32((int32_t)bits),
                                          _mm256_setr_epi64x(0, each_byte, 2 * each_byte, 3 * each_byte));
    return counts + (HebbBytes)_mm256_cmpeq_epi8(spread & own, own);
#else
    typedef uint64_t Longs __attribute__((vector_size(16)));
    const Longs spread = {(bits & 0xff) * UINT64_C(0x0101010101010101),
                          (bits >> 8 & 0xff) * UINT64_C(0x0101010101010101)};
    return counts + (HebbBytes)((HebbBytes)(spread & UINT64_C(0x8040201008040201)) != 0);
#endif
}

/* `yes` in the lanes where `condition`, the result of a comparison, holds; `no` in the others. */
HEBB_INLINE HebbInts hebb_select(HebbInts condition, HebbInts yes, HebbInts no) {
    return (condition & yes) | (~condition & no);
}

HEBB_INLINE HebbInts hebb_lesser(HebbInts a, HebbInts b) {
#if HEBB_VECTOR_BYTES == 32
    return (HebbInts)_mm256_min_epi32((__m256i)a, (__m256i)b);
#else
    return hebb_select(a < b, a, b);
#endif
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

/* Whether any bit is set. */
HEBB_INLINE bool hebb_any_lane(HebbInts values) {
#if HEBB_VECTOR_BYTES == 64
    return _mm512_test_epi32_mask((__m512i)values, (__m512i)values);
#else
    return hebb_lane_bits(values != 0);
#endif
}

/* 0, 1, 2, ... */
HEBB_INLINE HebbInts hebb_lane_numbers(void) {
    static const int32_t numbers[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return hebb_load_ints(numbers);
}

/* The last lane of `before`, and then all but the last of `values`. */
HEBB_INLINE HebbWords hebb_shift_in(HebbWords before, HebbWords values) {
#if HEBB_VECTOR_BYTES == 64
    return (HebbWords)_mm512_alignr_epi32((__m512i)values, (__m512i)before, 15);
#elif HEBB_VECTOR_BYTES == 32
    return (HebbWords)_mm256_alignr_epi8(
        (__m256i)values, _mm256_permute2x128_si256((__m256i)before, (__m256i)values, 0x21), 12);
#else
    return (HebbWords){before[3], values[0], values[1], values[2]};
#endif
}

/* Negative in each lane whose lowest byte is the number of a set bit, in a mask of 256 bits. */
HEBB_INLINE HebbInts hebb_look_up_signs(const uint64_t mask[4], HebbInts index) {
#if HEBB_VECTOR_BYTES == 64
    const __m512i table = _mm512_broadcast_i64x4(_mm256_loadu_si256((const __m256i *)mask));
    return (HebbInts)_mm512_sllv_epi32(_mm512_permutexvar_epi32((__m512i)(index >> 5), table),
                                       (__m512i)(~index & 31));
#elif HEBB_VECTOR_BYTES == 32
    const __m256i table = _mm256_loadu_si256((const __m256i *)mask);
    return (HebbInts)_mm256_sllv_epi32(_mm256_permutevar8x32_epi32(table, (__m256i)(index >> 5)),
                                       (__m256i)(~index & 31));
#else
    HebbInts found = {0};
    for (int lane = 0; lane < HEBB_LANES; lane++)
        found[lane] = -(int32_t)((mask[index[lane] >> 6 & 3] >> (index[lane] & 63)) & 1);
    return found;
#endif
}

/* The same, as the result of a comparison. */
HEBB_INLINE HebbInts hebb_look_up_bits(const uint64_t mask[4], HebbInts index) {
    return hebb_look_up_signs(mask, index) >> 31;
}

/* `yes` in the lanes where `signs` is negative; `no` in the others. */
HEBB_INLINE HebbInts hebb_select_by_sign(HebbInts signs, HebbInts yes, HebbInts no) {
#if HEBB_VECTOR_BYTES == 32
    return (HebbInts)_mm256_blendv_ps((__m256)no, (__m256)yes, (__m256)signs);
#else
    return hebb_select(signs >> 31, yes, no);
#endif
}

/* For each lane, the entry that its lowest two bits number. */
HEBB_INLINE HebbInts hebb_pick(const int32_t table[4], HebbInts index) {
#if HEBB_VECTOR_BYTES == 64
    return (HebbInts)_mm512_permutevar_ps(
        (__m512)_mm512_broadcast_i32x4(_mm_loadu_si128((const __m128i *)table)), (__m512i)index);
#elif HEBB_VECTOR_BYTES == 32
    return (HebbInts)_mm256_permutevar_ps(
        (__m256)_mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)table)), (__m256i)index);
#else
    return (HebbInts){table[index[0] & 3], table[index[1] & 3], table[index[2] & 3], table[index[3] & 3]};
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

/* The same for 16 bits. */
HEBB_INLINE HebbInts hebb_widen_shorts(const uint16_t *from) {
#if HEBB_VECTOR_BYTES == 64
    return (HebbInts)_mm512_cvtepu16_epi32(_mm256_loadu_si256((const __m256i *)from));
#elif HEBB_VECTOR_BYTES == 32
    return (HebbInts)_mm256_cvtepu16_epi32(_mm_loadu_si128((const __m128i *)from));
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

/* A count times a weight, in two halves, since not every processor multiplies in 64 bits. */
HEBB_INLINE int64_t hebb_count_times(uint32_t count, int64_t weight) {
#if HEBB_VECTOR_BYTES == 64
    return count * weight;
#else
    return (int64_t)((uint64_t)count * (uint32_t)weight +
                     ((uint64_t)count * (uint32_t)((uint64_t)weight >> 32) << 32));
#endif
}

/* Each lane times `factor` in single precision, rounded to the nearest whole number, which is below 2^22. */
HEBB_INLINE HebbInts hebb_round_singles(HebbInts values, float factor) {
    typedef float Singles __attribute__((vector_size(HEBB_VECTOR_BYTES)));
    const Singles products = __builtin_convertvector(values, Singles) * factor;
#if HEBB_VECTOR_BYTES == 32
    return (HebbInts)_mm256_cvtps_epi32(products);
#else
    const Singles rounder = (Singles){0} + 0x1.8p23F; /* at this size, the last bit is worth 1 */
    return (HebbInts)(products + rounder) - (HebbInts)rounder;
#endif
}

/* The same in double precision, for any result that fits a lane. */
HEBB_INLINE HebbInts hebb_round_doubles(HebbInts values, double factor) {
    const double rounder = 0x1.8p52; /* the low word of a sum with this is the answer */
#if HEBB_VECTOR_BYTES == 32
    /* Within each half of the vector, where shuffles are cheap. A lane becomes the low word of 2^52. */
    const __m256i unsigned_values = (__m256i)(values ^ INT32_MIN), high = _mm256_set1_epi32(0x43300000);
    const __m256d first = (__m256d)_mm256_unpacklo_epi32(unsigned_values, high) - (0x1p52 + 0x1p31),
                  second = (__m256d)_mm256_unpackhi_epi32(unsigned_values, high) - (0x1p52 + 0x1p31);
    return (HebbInts)_mm256_shuffle_ps((__m256)(first * factor + rounder),
                                       (__m256)(second * factor + rounder), 0x88);
#elif HEBB_VECTOR_BYTES == 64
    /* By halves, since GCC 12 crashes at -O0 on the conversion below. */
    const __m512d first = _mm512_cvtepi32_pd(_mm512_castsi512_si256((__m512i)values)),
                  second = _mm512_cvtepi32_pd(_mm512_extracti64x4_epi64((__m512i)values, 1));
    const HebbInts low_words = {0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30};
    return (HebbInts)_mm512_permutex2var_epi32((__m512i)(first * factor + rounder), (__m512i)low_words,
                                               (__m512i)(second * factor + rounder));
#else
    typedef double Doubles __attribute__((vector_size(2 * HEBB_VECTOR_BYTES)));
    typedef int64_t Longs __attribute__((vector_size(2 * HEBB_VECTOR_BYTES)));
    return __builtin_convertvector((Longs)(__builtin_convertvector(values, Doubles) * factor + rounder),
                                   HebbInts);
#endif
}
