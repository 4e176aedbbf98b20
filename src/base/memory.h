/* Allocation with checked sizes. These never return NULL: failure is fatal (see HebbFatalHandler). */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

/* Zeroed room for `count` items. */
__attribute__((returns_nonnull)) void *hebb_allocate(int64_t count, size_t item_bytes);
__attribute__((returns_nonnull)) void *hebb_reallocate(void *items, int64_t count, size_t item_bytes);
__attribute__((returns_nonnull)) void *hebb_duplicate(const void *items, int64_t count, size_t item_bytes);
__attribute__((returns_nonnull)) char *hebb_copy_string(const char *text);

/* Returns `items` with room for `needed` of them, growing `*capacity` geometrically.
 * New room is not zeroed. */
__attribute__((returns_nonnull)) void *hebb_grow(void *items, int64_t *capacity, int64_t needed,
                                                 size_t item_bytes);

/* Zeroed and aligned to a cache line. Large blocks take no memory until touched, so that resting primitives
 * cost none, and each page lies near the thread that first uses it.
 * Free with hebb_unmap and the same size. */
__attribute__((returns_nonnull)) void *hebb_map(int64_t count, size_t item_bytes);
void hebb_unmap(void *items, int64_t count, size_t item_bytes);

/* Narrows a count for MPI. */
int hebb_to_int(int64_t count);

static inline int64_t hebb_min(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static inline int64_t hebb_max(int64_t a, int64_t b) {
    return a > b ? a : b;
}

static inline int64_t hebb_divide_up(int64_t a, int64_t b) {
    return (a + b - 1) / b;
}

/* The start of share `part` when `total` items are cut into `parts` even shares. */
static inline int64_t hebb_share(int64_t total, int64_t part, int64_t parts) {
    return total / parts * part + hebb_min(part, total % parts);
}

/* For qsort and bsearch, on int64_t or on any record that starts with one. */
int hebb_compare_int64(const void *a, const void *b);

/* The first of `count` records, sorted by their leading int64_t, whose key is at least `key`. */
int64_t hebb_lower_bound(const void *records, int64_t count, size_t record_bytes, int64_t key);

/* Sorts `values`, drops the repeats, and returns how many are left. */
int64_t hebb_sort_unique(int64_t *values, int64_t count);

/* The end of an array that is NULL while it is empty. C17 does not define NULL + 0. */
#define HEBB_END(items, count) ((items) ? (items) + (count) : (items))
