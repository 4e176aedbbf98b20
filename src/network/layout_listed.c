/* The compounds that the job lists. Memory follows their members, not the primitives and not the related
 * pairs: only a small compound is spelt out as pairs, since that is faster. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "network/layout.h"

enum { MOST_SMALL_MEMBERS = 16 };

typedef struct {
    int64_t primitive, degree;
    /* In `entries`: its relatives in small compounds start at `small`, sorted, and the numbers of its large
     * compounds at `large`, sorted. Those end where the next member's start. */
    int64_t small, large;
} Member;

/* One block, which the table keeps for every job that shares it. */
typedef struct {
    const HebbTable *table;
    int64_t member_count, max_members, max_degree;
    double related_pairs;
    int64_t *entries;
    Member members[]; /* the primitives that are in any compound, sorted, and one more to mark the end */
} Listed;

/* NULL if the primitive is in no compound. */
static Member *find_member(const Listed *listed, int64_t p) {
    const int64_t count = listed->member_count,
                  i = p < count && listed->members[p].primitive == p
                          ? p
                          : hebb_lower_bound(listed->members, count, sizeof(Member), p);
    return i < count && listed->members[i].primitive == p ? (Member *)&listed->members[i] : NULL;
}

static bool holds(const int64_t *sorted, int64_t count, int64_t value) {
    const int64_t i = hebb_lower_bound(sorted, count, sizeof value, value);
    return i < count && sorted[i] == value;
}

/* Adds the members of a primitive's large compounds, but for `left_out`, to a sorted list. Returns its new
 * length. */
static int64_t add_large(const Listed *listed, const Member *member, int64_t left_out, int64_t *found,
                         int64_t count) {
    for (int64_t entry = member->large, size; entry < member[1].small; entry++) {
        const int64_t *row = hebb_table_row(listed->table, listed->entries[entry], &size);
        int64_t old = count;
        for (int64_t i = 0, j = 0; i < size; i++) {
            while (j < old && found[j] < row[i])
                j++;
            count += row[i] != left_out && (j == old || found[j] != row[i]);
        }
        for (int64_t place = count, i = size - 1; place > old;) { /* merges from the end, in place */
            if (old > 0 && found[old - 1] > row[i])
                found[--place] = found[--old];
            else if (row[i] != left_out && (old == 0 || found[old - 1] != row[i]))
                found[--place] = row[i--];
            else
                i--;
        }
    }
    return count;
}

/* A counting sort of every member's entries. A large compound c goes in as FIRST_LARGE + c, and so sorts
 * last. */
#define FIRST_LARGE (INT64_C(1) << 62)
static void collect_entries(Listed *listed, bool only_counts) {
    for (int64_t c = 0, size; c < listed->table->rows; c++) {
        const int64_t *row = hebb_table_row(listed->table, c, &size);
        for (int64_t i = 0; i < size; i++) {
            int64_t *start = &find_member(listed, row[i])->small;
            if (only_counts)
                *start += size > MOST_SMALL_MEMBERS ? 1 : size - 1;
            else if (size > MOST_SMALL_MEMBERS)
                listed->entries[--*start] = FIRST_LARGE + c;
            for (int64_t j = 0; !only_counts && size <= MOST_SMALL_MEMBERS && j < size; j++)
                if (j != i)
                    listed->entries[--*start] = row[j];
        }
    }
}

static void sort_entries(Listed *listed) {
    int64_t kept = 0;
    for (Member *member = listed->members; member < listed->members + listed->member_count; member++) {
        const int64_t *entries = listed->entries + member->small,
                      count =
                          hebb_sort_unique(listed->entries + member->small, member[1].small - member->small);
        member->small = kept;
        member->large = kept + hebb_lower_bound(entries, count, sizeof *entries, FIRST_LARGE);
        for (int64_t i = 0; i < count; i++)
            listed->entries[kept++] = entries[i] % FIRST_LARGE;
    }
    listed->members[listed->member_count].small = kept;
}

/* Members that are in just the same large compounds are taken together, and those are united once for all. */
static void count_degrees(Listed *listed) {
    int64_t(*order)[2] = hebb_allocate(listed->member_count, sizeof *order), count = 0, united = 0;
    for (Member *member = listed->members; member < listed->members + listed->member_count; member++) {
        member->degree = member->large - member->small;
        uint64_t hash = 0;
        for (int64_t entry = member->large; entry < member[1].small; entry++)
            hash = hebb_mix(hash + HEBB_GOLDEN + (uint64_t)listed->entries[entry]);
        if (member->large < member[1].small)
            memcpy(order[count++], (int64_t[]){(int64_t)hash, member - listed->members}, sizeof *order);
    }
    qsort(order, (size_t)count, sizeof *order, hebb_compare_int64);
    int64_t *in_large = hebb_allocate(listed->member_count, sizeof *in_large);
    for (int64_t i = 0; i < count; i++) {
        Member *member = &listed->members[order[i][1]];
        if (i == 0 || order[i][0] != order[i - 1][0])
            united = add_large(listed, member, -1, in_large, 0);
        member->degree += united - 1;
        for (int64_t entry = member->small; entry < member->large; entry++)
            member->degree -= holds(in_large, united, listed->entries[entry]);
    }
    for (int64_t i = 0; i < listed->member_count; i++) {
        listed->max_degree = hebb_max(listed->max_degree, listed->members[i].degree);
        listed->related_pairs += (double)listed->members[i].degree;
    }
    free(in_large);
    free(order);
}

static Listed *index_table(const HebbTable *table) {
    int64_t *primitives = hebb_duplicate(table->values, table->value_count, sizeof *primitives), entries = 0,
            most = 0;
    const int64_t count = hebb_sort_unique(primitives, table->value_count);
    for (int64_t c = 0, size; c < table->rows; c++) {
        hebb_table_row(table, c, &size);
        most = hebb_max(most, size);
        entries += size * (size > MOST_SMALL_MEMBERS ? 1 : size - 1);
    }
    Listed *listed = hebb_allocate(1, sizeof *listed + (size_t)(count + 1) * sizeof(Member) +
                                          (size_t)entries * sizeof(int64_t));
    *listed = (Listed){table, count, most, .entries = (int64_t *)(listed->members + count + 1)};
    for (int64_t i = 0; i < count; i++)
        listed->members[i].primitive = primitives[i];
    free(primitives);
    collect_entries(listed, true);
    for (int64_t i = 0; i < count; i++)
        listed->members[i + 1].small += listed->members[i].small;
    collect_entries(listed, false);
    sort_entries(listed);
    count_degrees(listed);
    return listed;
}

static HebbStatus prepare(HebbLayout *layout, const HebbNode *network) {
    static Listed none;
    const HebbNode *given = hebb_find(network, "compounds");
    if (given && !given->table->index)
        given->table->index = index_table(given->table);
    const Listed *listed = layout->data = given ? given->table->index : &none;
    layout->max_members = listed->max_members;
    layout->max_degree = listed->max_degree;
    layout->related_pairs = listed->related_pairs;
    if (!given)
        return HEBB_OK;
    layout->compounds = given->table->rows;
    layout->bytes = (double)listed->member_count * sizeof(Member) +
                    8 * (double)(listed->members[listed->member_count].small + given->table->value_count +
                                 given->table->rows);
    return HEBB_OK;
}

static bool are_related(const HebbLayout *layout, int64_t p, int64_t q) {
    const Listed *listed = layout->data;
    const Member *member = find_member(listed, p);
    if (!member)
        return false;
    bool is_found = holds(listed->entries + member->small, member->large - member->small, q);
    for (int64_t entry = member->large, size; !is_found && entry < member[1].small; entry++) {
        const int64_t *row = hebb_table_row(listed->table, listed->entries[entry], &size);
        is_found = holds(row, size, q);
    }
    return is_found;
}

static int64_t degree(const HebbLayout *layout, int64_t p) {
    const Member *member = find_member(layout->data, p);
    return member ? member->degree : 0;
}

static int64_t related(const HebbLayout *layout, int64_t p, int64_t *found) {
    const Listed *listed = layout->data;
    const Member *member = find_member(listed, p);
    if (!member)
        return 0;
    memcpy(found, listed->entries + member->small, (size_t)(member->large - member->small) * sizeof *found);
    return add_large(listed, member, p, found, member->large - member->small);
}

static int64_t compound(const HebbLayout *layout, int64_t index, int64_t *members) {
    int64_t size;
    const int64_t *row = hebb_table_row(((const Listed *)layout->data)->table, index, &size);
    memcpy(members, row, (size_t)size * sizeof *members);
    return size;
}

const HebbLayoutRule hebb_layout_listed = {"listed", prepare, NULL, are_related, degree, related, compound};
