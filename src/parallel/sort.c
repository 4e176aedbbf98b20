/* A sample sort: the ranks agree on splitting keys from a few samples each, and merge the runs they receive.
 */
#include "parallel/sort.h"

#include <string.h>

#include "base/memory.h"

enum { SAMPLES = 32 };

typedef struct {
    int64_t major, minor;
    int64_t weight; /* how many records this sample stands for */
} Sample;

int hebb_compare_records(const void *a, const void *b) {
    const int64_t *x = a, *y = b;
    if (x[0] != y[0])
        return x[0] < y[0] ? -1 : 1;
    return (x[1] > y[1]) - (x[1] < y[1]);
}

static Sample *gather_samples(const HebbAlltoall *alltoall, const char *records, int64_t count) {
    Sample mine[SAMPLES] = {{0}};
    for (int i = 0; i < SAMPLES; i++) {
        const int64_t first = hebb_share(count, i, SAMPLES);
        mine[i].weight = hebb_share(count, i + 1, SAMPLES) - first;
        if (mine[i].weight > 0)
            memcpy(&mine[i], records + (size_t)first * alltoall->item_bytes, 2 * sizeof(int64_t));
    }
    Sample *all = hebb_allocate(alltoall->team.ranks, sizeof mine);
    hebb_team_gather(&alltoall->team, mine, sizeof mine, all);
    qsort(all, (size_t)alltoall->team.ranks * SAMPLES, sizeof *all, hebb_compare_records);
    return all;
}

static void send_by_key(HebbAlltoall *alltoall, const char *records, int64_t count) {
    const int ranks = alltoall->team.ranks;
    const size_t size = alltoall->item_bytes;
    const int64_t sample_count = (int64_t)ranks * SAMPLES;
    Sample *samples = gather_samples(alltoall, records, count);
    int64_t total = 0, passed = 0, sample = 0, first = 0;
    for (int64_t i = 0; i < sample_count; i++)
        total += samples[i].weight;
    for (int rank = 0; rank < ranks; rank++) {
        while (sample < sample_count && passed < hebb_share(total, rank + 1, ranks))
            passed += samples[sample++].weight;
        int64_t end = rank == ranks - 1 || sample == sample_count ? count : first;
        while (end < count && hebb_compare_records(records + (size_t)end * size, &samples[sample]) < 0)
            end++;
        if (end > first)
            memcpy(hebb_alltoall_add(alltoall, rank, end - first), records + (size_t)first * size,
                   (size_t)(end - first) * size);
        first = end;
    }
    free(samples);
}

/* Merges [a, b) with [b, end) into `out`, a stretch at a time: under a block partition the stretches are
 * long. */
static void merge(const char *a, const char *b, const char *end, size_t size, char *out) {
    const char *cursors[2] = {a, b}, *const ends[2] = {b, end};
    for (int side = 0; cursors[0] < ends[0] || cursors[1] < ends[1]; side = !side) {
        const char *start = cursors[side];
        if (cursors[!side] == ends[!side])
            cursors[side] = ends[side];
        while (cursors[side] < ends[side] && hebb_compare_records(cursors[side], cursors[!side]) <= 0)
            cursors[side] += size;
        memcpy(out, start, (size_t)(cursors[side] - start));
        out += cursors[side] - start;
    }
}

static size_t run_offset(const HebbAlltoall *alltoall, int64_t rank) {
    return (size_t)(rank < alltoall->team.ranks ? alltoall->received_starts[rank]
                                                : alltoall->received_count) *
           alltoall->item_bytes;
}

void hebb_sort_records(HebbAlltoall *alltoall, const void *records, int64_t count) {
    send_by_key(alltoall, records, count);
    hebb_alltoall_deliver(alltoall);
    if (alltoall->team.ranks == 1 || alltoall->received_count == 0)
        return;
    char *from = alltoall->received,
         *to = hebb_reallocate(NULL, alltoall->received_capacity, alltoall->item_bytes);
    for (int64_t width = 1; width < alltoall->team.ranks; width *= 2) {
        for (int64_t rank = 0; rank < alltoall->team.ranks; rank += 2 * width)
            merge(from + run_offset(alltoall, rank), from + run_offset(alltoall, rank + width),
                  from + run_offset(alltoall, rank + 2 * width), alltoall->item_bytes,
                  to + run_offset(alltoall, rank));
        char *merged = to;
        to = from;
        from = merged;
    }
    alltoall->received = from;
    free(to);
}
