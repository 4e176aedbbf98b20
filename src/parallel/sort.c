/* A sample sort: the ranks agree on splitting keys from a few samples each, and merge the runs they receive.
 * The samples are themselves shared out, so a rank holds only a key or two for each rank. */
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

/* Each rank samples another place in its stretches, since the ranks may have much the same keys. */
static int take_samples(const HebbTeam *team, const char *records, int64_t count, size_t size,
                        Sample samples[SAMPLES]) {
    const int taken = (int)hebb_min(count, SAMPLES);
    for (int i = 0; i < taken; i++) {
        const int64_t first = hebb_share(count, i, taken), weight = hebb_share(count, i + 1, taken) - first;
        memcpy(&samples[i], records + (size_t)(first + weight * team->rank / team->ranks) * size,
               2 * sizeof(int64_t));
        samples[i].weight = weight;
    }
    return taken;
}

/* Rank r gets the records below limits[r] that no lower rank gets.
 * A limit with no weight is above them all. */
static void send_by_key(HebbAlltoall *alltoall, const char *records, int64_t count, const Sample *limits) {
    const int ranks = alltoall->team.ranks;
    const size_t size = alltoall->item_bytes;
    int64_t first = 0;
    for (int rank = 0; rank < ranks && first < count; rank++) {
        int64_t end = rank == ranks - 1 || limits[rank].weight == 0 ? count : first;
        while (end < count && hebb_compare_records(records + (size_t)end * size, &limits[rank]) < 0)
            end++;
        if (end > first)
            memcpy(hebb_alltoall_add(alltoall, rank, end - first), records + (size_t)first * size,
                   (size_t)(end - first) * size);
        first = end;
    }
    hebb_alltoall_deliver(alltoall);
}

/* Rough limits, from one sample of each rank that has any. */
static void guess_limits(const HebbTeam *team, const Sample *own, int count, Sample *limits) {
    hebb_team_gather(team, count > 0 ? &own[team->rank % count] : &(Sample){0}, sizeof *limits, limits);
    int found = 0;
    for (int rank = 0; rank < team->ranks; rank++)
        if (limits[rank].weight > 0)
            limits[found++] = limits[rank];
    memset(limits + found, 0, (size_t)(team->ranks - found) * sizeof *limits);
    qsort(limits, (size_t)found, sizeof *limits, hebb_compare_records);
}

/* Even limits, from this rank's stretch of all the samples in order. Each is found by just one rank. */
static void find_limits(const HebbTeam *team, const Sample *samples, int64_t count, Sample *limits) {
    int64_t weight = 0;
    for (int64_t i = 0; i < count; i++)
        weight += samples[i].weight;
    const int64_t total = hebb_team_total(team, weight);
    int64_t passed = hebb_team_before(team, weight), next = 0;
    for (int rank = 0; rank < team->ranks; rank++) {
        const int64_t share = hebb_share(total, rank + 1, team->ranks);
        while (next < count && passed + samples[next].weight <= share)
            passed += samples[next++].weight;
        limits[rank] = next < count && passed <= share ? samples[next] : (Sample){0};
    }
    hebb_team_sum(team, (int64_t *)limits, team->ranks * (int64_t)(sizeof *limits / sizeof(int64_t)));
}

static Sample *choose_limits(const HebbTeam *team, const char *records, int64_t count, size_t size) {
    Sample own[SAMPLES], *limits = hebb_allocate(team->ranks, sizeof *limits);
    const int taken = take_samples(team, records, count, size, own);
    HebbAlltoall samples = hebb_alltoall_open(team, sizeof(Sample));
    guess_limits(team, own, taken, limits);
    send_by_key(&samples, (const char *)own, taken, limits);
    if (samples.received_count > 0)
        qsort(samples.received, (size_t)samples.received_count, sizeof(Sample), hebb_compare_records);
    find_limits(team, samples.received, samples.received_count, limits);
    hebb_alltoall_close(&samples);
    return limits;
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
    Sample *limits = choose_limits(&alltoall->team, records, count, alltoall->item_bytes);
    send_by_key(alltoall, records, count, limits);
    free(limits);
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
