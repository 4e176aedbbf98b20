#include "models/calculus/ranking.h"

#include "base/memory.h"

enum { BIN_BITS = 9, BINS = 1 << BIN_BITS };

void hebb_entrants_add(HebbEntrants *list, HebbEntrant entrant) {
    if (list->count == list->capacity)
        list->entrants = hebb_grow(list->entrants, &list->capacity, list->count + 1, sizeof entrant);
    list->entrants[list->count++] = entrant;
}

/* The value in `*place`, counted from 1 at the greatest, among those of all ranks; `*place` becomes its place
 * among its equals. Each round sums a histogram over the ranks, and keeps the values of one bin. */
static int64_t find_value(const HebbTeam *team, int64_t *values, int64_t count, int64_t *place) {
    for (;;) {
        int64_t least = INT64_MAX, most = INT64_MIN, bins[BINS] = {0};
        for (int64_t i = 0; i < count; i++) {
            least = hebb_min(least, values[i]);
            most = hebb_max(most, values[i]);
        }
        least = ~hebb_team_max(team, ~least);
        const uint64_t span = (uint64_t)hebb_team_max(team, most) - (uint64_t)least;
        if (span == 0)
            return least;
        const int shift = (int)hebb_max(0, 64 - __builtin_clzll(span) - BIN_BITS);
        for (int64_t i = 0; i < count; i++)
            bins[((uint64_t)values[i] - (uint64_t)least) >> shift]++;
        hebb_team_sum(team, bins, BINS);
        uint64_t bin = BINS - 1;
        while (bins[bin] < *place)
            *place -= bins[bin--];
        int64_t kept = 0;
        for (int64_t i = 0; i < count; i++) {
            values[kept] = values[i];
            kept += ((uint64_t)values[i] - (uint64_t)least) >> shift == bin;
        }
        count = kept;
    }
}

int64_t hebb_entrants_keep_best(HebbEntrants *list, const HebbTeam *team, int64_t k) {
    if (hebb_team_total(team, list->count) <= k)
        return INT64_MIN;
    HebbEntrant *all = list->entrants;
    int64_t *values = hebb_reallocate(NULL, list->count, sizeof *values), place = k, ties = 0, kept = 0;
    for (int64_t i = 0; i < list->count; i++)
        values[i] = all[i].input;
    const int64_t least = find_value(team, values, list->count, &place);
    for (int64_t i = 0; i < list->count; i++)
        if (all[i].input == least)
            values[ties++] = -all[i].id;
    const int64_t last_id = -find_value(team, values, ties, &place);
    for (int64_t i = 0; i < list->count; i++)
        if (all[i].input > least || (all[i].input == least && all[i].id <= last_id))
            all[kept++] = all[i];
    list->count = kept;
    free(values);
    return least;
}
