/* A set of primitives or cells, held as sorted, disjoint ranges. Starts zeroed. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int64_t end, first; /* first..end-1; `end` leads, as the key for searching */
} HebbRange;

typedef struct {
    HebbRange *ranges;
    int64_t count, capacity;
} HebbRanges;

/* Add in any order, then call hebb_ranges_sort before any query. */
void hebb_ranges_add(HebbRanges *set, int64_t first, int64_t end);
void hebb_ranges_sort(HebbRanges *set);
void hebb_ranges_free(HebbRanges *set);

/* These add to a set and sort it. */
void hebb_ranges_add_each(HebbRanges *set, const int64_t *values, int64_t count);
void hebb_ranges_unite(HebbRanges *set, const HebbRanges *other);

/* The index of the first range that ends after `value`. */
int64_t hebb_ranges_find(const HebbRanges *set, int64_t value);
bool hebb_ranges_contain(const HebbRanges *set, int64_t value);
int64_t hebb_ranges_size(const HebbRanges *set);

/* Numbers the members from 0. The first gives a new array for the other two: the members up to the end of
 * each range. */
int64_t *hebb_ranges_number(const HebbRanges *set);
int64_t hebb_ranges_below(const HebbRanges *set, const int64_t *ends, int64_t value);
int64_t hebb_ranges_member(const HebbRanges *set, const int64_t *ends, int64_t number);

/* Every member in rising order, in a new array. */
int64_t *hebb_ranges_list(const HebbRanges *set);

/* The members among first..first+64*words-1, as a mask. */
void hebb_ranges_mask(const HebbRanges *set, int64_t first, int words, uint64_t *mask);
