/* Puts records that are spread over the ranks into one order, whatever the partition that made them. */
#pragma once

#include "parallel/alltoall.h"

/* Each record is one item of `alltoall`, and starts with two int64_t: its major and minor key. Each rank
 * gives its own in rising order. Afterwards alltoall->received holds a sorted, roughly even share on every
 * rank, and the shares follow one another in rank order. Collective. */
void hebb_sort_records(HebbAlltoall *alltoall, const void *records, int64_t count);

/* For qsort, on such records. */
int hebb_compare_records(const void *a, const void *b);
