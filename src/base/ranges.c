#include "base/ranges.h"

#include "base/bits.h"
#include "base/memory.h"

void hebb_ranges_add(HebbRanges *set, int64_t first, int64_t end) {
    if (first >= end)
        return;
    set->ranges = hebb_grow(set->ranges, &set->capacity, set->count + 1, sizeof *set->ranges);
    set->ranges[set->count++] = (HebbRange){.first = first, .end = end};
}

static int compare_firsts(const void *a, const void *b) {
    return hebb_compare_int64(&((const HebbRange *)a)->first, &((const HebbRange *)b)->first);
}

void hebb_ranges_sort(HebbRanges *set) {
    if (set->count == 0)
        return;
    qsort(set->ranges, (size_t)set->count, sizeof *set->ranges, compare_firsts);
    HebbRange *last = set->ranges;
    for (int64_t i = 1; i < set->count; i++) {
        if (set->ranges[i].first <= last->end)
            last->end = hebb_max(last->end, set->ranges[i].end);
        else
            *++last = set->ranges[i];
    }
    set->count = last - set->ranges + 1;
}

void hebb_ranges_add_each(HebbRanges *set, const int64_t *values, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        hebb_ranges_add(set, values[i], values[i] + 1);
    hebb_ranges_sort(set);
}

void hebb_ranges_unite(HebbRanges *set, const HebbRanges *other) {
    for (int64_t i = 0; i < other->count; i++)
        hebb_ranges_add(set, other->ranges[i].first, other->ranges[i].end);
    hebb_ranges_sort(set);
}

void hebb_ranges_free(HebbRanges *set) {
    free(set->ranges);
    *set = (HebbRanges){0};
}

int64_t hebb_ranges_find(const HebbRanges *set, int64_t value) {
    return hebb_lower_bound(set->ranges, set->count, sizeof *set->ranges, value + 1);
}

bool hebb_ranges_contain(const HebbRanges *set, int64_t value) {
    const int64_t i = hebb_ranges_find(set, value);
    return i < set->count && set->ranges[i].first <= value;
}

int64_t hebb_ranges_size(const HebbRanges *set) {
    int64_t size = 0;
    for (int64_t i = 0; i < set->count; i++)
        size += set->ranges[i].end - set->ranges[i].first;
    return size;
}

int64_t *hebb_ranges_list(const HebbRanges *set) {
    int64_t *members = hebb_allocate(hebb_ranges_size(set), sizeof *members), count = 0;
    for (int64_t i = 0; i < set->count; i++)
        for (int64_t value = set->ranges[i].first; value < set->ranges[i].end; value++)
            members[count++] = value;
    return members;
}

void hebb_ranges_mask(const HebbRanges *set, int64_t first, int words, uint64_t *mask) {
    for (int w = 0; w < words; w++)
        mask[w] = 0;
    for (int64_t i = hebb_ranges_find(set, first);
         i < set->count && set->ranges[i].first < first + INT64_C(64) * words; i++)
        for (int w = 0; w < words; w++)
            mask[w] |= hebb_span_word(w, set->ranges[i].first - first, set->ranges[i].end - first);
}

int64_t *hebb_ranges_number(const HebbRanges *set) {
    int64_t *ends = hebb_allocate(set->count, sizeof *ends);
    for (int64_t i = 0, count = 0; i < set->count; i++)
        ends[i] = count += set->ranges[i].end - set->ranges[i].first;
    return ends;
}

int64_t hebb_ranges_below(const HebbRanges *set, const int64_t *ends, int64_t value) {
    if (set->count == 0)
        return 0;
    const int64_t i = hebb_min(hebb_ranges_find(set, value), set->count - 1);
    return ends[i] - hebb_max(0, set->ranges[i].end - hebb_max(value, set->ranges[i].first));
}

int64_t hebb_ranges_member(const HebbRanges *set, const int64_t *ends, int64_t number) {
    const int64_t i = set->count > 1 ? hebb_lower_bound(ends, set->count, sizeof *ends, number + 1) : 0;
    return set->ranges[i].end - (ends[i] - number);
}
