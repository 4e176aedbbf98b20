/* The 2-3 compounds (0, 1, 2), (2, 3, 4), (4, 5, 6), ...
 * With an even count, the last primitive is in none. */
#include "base/memory.h"
#include "network/layout.h"

static HebbStatus prepare(HebbLayout *layout, const HebbNode *network) {
    (void)network;
    layout->compounds = (layout->primitives - 1) / 2;
    layout->max_degree = 4;
    layout->max_members = 3;
    layout->related_pairs = 6 * (double)layout->compounds;
    return HEBB_OK;
}

/* The relatives of p are the others from `first` to `last`. */
static void find_span(const HebbLayout *layout, int64_t p, int64_t *first, int64_t *last) {
    const int64_t reach = 2 - (p & 1), end = 2 * layout->compounds;
    *first = p > end ? p : hebb_max(p - reach, 0);
    *last = p > end ? p : hebb_min(p + reach, end);
}

static bool are_related(const HebbLayout *layout, int64_t p, int64_t q) {
    int64_t first, last;
    find_span(layout, p, &first, &last);
    return q >= first && q <= last;
}

static int64_t degree(const HebbLayout *layout, int64_t p) {
    int64_t first, last;
    find_span(layout, p, &first, &last);
    return last - first;
}

static int64_t related(const HebbLayout *layout, int64_t p, int64_t *found) {
    int64_t first, last, count = 0;
    find_span(layout, p, &first, &last);
    for (int64_t q = first; q <= last; q++)
        if (q != p)
            found[count++] = q;
    return count;
}

static int64_t compound(const HebbLayout *layout, int64_t index, int64_t *members) {
    for (int64_t j = 0; j < layout->max_members; j++)
        members[j] = 2 * index + j;
    return layout->max_members;
}

const HebbLayoutRule hebb_layout_chain = {"chain", prepare, NULL, are_related, degree, related, compound};
