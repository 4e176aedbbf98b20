/* The compounds that the job lists. Memory follows their number, not that of the primitives. */
#include <string.h>

#include "base/memory.h"
#include "network/layout.h"

#define MAX_PAIRS 5e8

typedef struct {
    const HebbTable *compounds;
    int64_t *members, member_count; /* the primitives that are in any compound, sorted */
    int64_t *starts, *relatives; /* those of members[i] are relatives[starts[i]..starts[i + 1] - 1], sorted */
} Listed;

/* The place of a primitive among the members, or -1. */
static int64_t find_member(const Listed *listed, int64_t p) {
    if (p < listed->member_count && listed->members[p] == p)
        return p;
    const int64_t i = hebb_lower_bound(listed->members, listed->member_count, sizeof p, p);
    return i < listed->member_count && listed->members[i] == p ? i : -1;
}

/* Lists each member's relatives, some of them more than once. */
static void collect_relatives(Listed *listed) {
    const HebbTable *table = listed->compounds;
    for (int64_t c = 0, size; c < table->rows; c++) {
        const int64_t *row = hebb_table_row(table, c, &size);
        for (int64_t i = 0; i < size; i++)
            listed->starts[find_member(listed, row[i])] += size - 1;
    }
    for (int64_t i = 0; i < listed->member_count; i++)
        listed->starts[i + 1] += listed->starts[i];
    listed->relatives = hebb_allocate(listed->starts[listed->member_count], sizeof(int64_t));
    for (int64_t c = 0, size; c < table->rows; c++) {
        const int64_t *row = hebb_table_row(table, c, &size);
        for (int64_t i = 0; i < size; i++) {
            int64_t *start = &listed->starts[find_member(listed, row[i])];
            for (int64_t j = 0; j < size; j++)
                if (j != i)
                    listed->relatives[--*start] = row[j];
        }
    }
}

static HebbStatus prepare(HebbLayout *layout, const HebbNode *network) {
    static const HebbTable none;
    const HebbNode *given = hebb_find(network, "compounds");
    const HebbTable *table = given ? given->table : &none;
    double pairs = 0;
    for (int64_t c = 0, size; c < table->rows; c++) {
        hebb_table_row(table, c, &size);
        layout->max_members = hebb_max(layout->max_members, size);
        pairs += (double)size * (double)(size - 1) / 2;
    }
    if (given && pairs > MAX_PAIRS)
        return hebb_fail_at(
            given->place,
            "these compounds relate %.3g pairs of primitives, and the limit is %.3g; use a layout", pairs,
            MAX_PAIRS);

    Listed *listed = layout->data = hebb_allocate(1, sizeof *listed);
    listed->compounds = table;
    listed->members = hebb_duplicate(table->values, table->value_count, sizeof(int64_t));
    listed->member_count = hebb_sort_unique(listed->members, table->value_count);
    listed->starts = hebb_allocate(listed->member_count + 1, sizeof(int64_t));
    collect_relatives(listed);
    int64_t kept = 0;
    for (int64_t i = 0; i < listed->member_count; i++) {
        int64_t *relatives = listed->relatives + listed->starts[i];
        const int64_t count = hebb_sort_unique(relatives, listed->starts[i + 1] - listed->starts[i]);
        memmove(listed->relatives + kept, relatives, (size_t)count * sizeof *relatives);
        listed->starts[i] = kept;
        kept += count;
        layout->max_degree = hebb_max(layout->max_degree, count);
    }
    listed->starts[listed->member_count] = kept;
    layout->compounds = table->rows;
    layout->related_pairs = (double)kept;
    return HEBB_OK;
}

static void release(HebbLayout *layout) {
    Listed *listed = layout->data;
    if (!listed)
        return;
    free(listed->members);
    free(listed->starts);
    free(listed->relatives);
    free(listed);
}

static const int64_t *relatives_of(const HebbLayout *layout, int64_t p, int64_t *count) {
    const Listed *listed = layout->data;
    const int64_t i = find_member(listed, p);
    *count = i < 0 ? 0 : listed->starts[i + 1] - listed->starts[i];
    return listed->relatives + (i < 0 ? 0 : listed->starts[i]);
}

static bool are_related(const HebbLayout *layout, int64_t p, int64_t q) {
    int64_t count;
    const int64_t *relatives = relatives_of(layout, p, &count),
                  i = hebb_lower_bound(relatives, count, sizeof q, q);
    return i < count && relatives[i] == q;
}

static int64_t degree(const HebbLayout *layout, int64_t p) {
    int64_t count;
    relatives_of(layout, p, &count);
    return count;
}

static int64_t related(const HebbLayout *layout, int64_t p, int64_t *found) {
    int64_t count;
    const int64_t *relatives = relatives_of(layout, p, &count);
    memcpy(found, relatives, (size_t)count * sizeof *found);
    return count;
}

static int64_t compound(const HebbLayout *layout, int64_t index, int64_t *members) {
    int64_t size;
    const int64_t *row = hebb_table_row(((const Listed *)layout->data)->compounds, index, &size);
    memcpy(members, row, (size_t)size * sizeof *members);
    return size;
}

const HebbLayoutRule hebb_layout_listed = {"listed", prepare, release, are_related,
                                           degree,   related, compound};
