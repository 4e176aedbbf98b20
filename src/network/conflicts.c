#include "network/conflicts.h"

#include <string.h>

#include "base/memory.h"
#include "base/random.h"

enum { EXAMPLES = 100, MOST_MEMBERS = 12, SEARCHED_COMPUTED_COMPOUNDS = 20000 };

/* A set of primitives, known by the sum of its members' hashes. */
typedef struct {
    int64_t hash, compound, left_out;
} Subset;

typedef struct {
    const HebbLayout *layout;
    int64_t work_left, found;
    HebbNode *examples;
    int64_t *held; /* the hashes of all sets of `size` primitives that lie in one compound, sorted */
    int64_t held_count;
    int64_t held_capacity, size, clique[MOST_MEMBERS];
} Search;

static uint64_t hash_of(int64_t primitive) {
    return hebb_mix((uint64_t)primitive + HEBB_GOLDEN);
}

static void add_example(Search *search, const int64_t *members, int64_t count, int64_t left_out) {
    if (search->found++ >= EXAMPLES)
        return;
    HebbNode *list = hebb_add_list(search->examples, NULL);
    for (int64_t i = 0; i < count; i++)
        if (i != left_out)
            hebb_add_int(list, NULL, members[i]);
}

static void find_conflicts(Search *search, int64_t *members) {
    const HebbLayout *layout = search->layout;
    Subset *subsets = NULL;
    int64_t count = 0, capacity = 0;
    for (int64_t c = 0; c < layout->compounds; c++) {
        const int64_t size = layout->rule->compound(layout, c, members);
        uint64_t whole = 0;
        for (int64_t i = 0; i < size; i++)
            whole += hash_of(members[i]);
        subsets = hebb_grow(subsets, &capacity, count + size, sizeof *subsets);
        for (int64_t i = 0; i < size; i++)
            subsets[count++] = (Subset){(int64_t)(whole - hash_of(members[i])), c, i};
    }
    if (count > 0)
        qsort(subsets, (size_t)count, sizeof *subsets, hebb_compare_int64);
    for (int64_t i = 1; i < count; i++)
        if (subsets[i].hash == subsets[i - 1].hash && (i == 1 || subsets[i].hash != subsets[i - 2].hash))
            add_example(search, members, layout->rule->compound(layout, subsets[i].compound, members),
                        subsets[i].left_out);
    free(subsets);
}

static void hold_subsets(Search *search, const int64_t *members, int64_t count, int64_t wanted,
                         uint64_t hash) {
    if (wanted == 0) {
        search->held =
            hebb_grow(search->held, &search->held_capacity, search->held_count + 1, sizeof(int64_t));
        search->held[search->held_count++] = (int64_t)hash;
        search->work_left -= 4;
    }
    for (int64_t i = 0; wanted > 0 && i + wanted <= count && search->work_left > 0; i++)
        hold_subsets(search, members + i + 1, count - i - 1, wanted - 1, hash + hash_of(members[i]));
}

/* Extends a clique by each of the candidates, which are related to all its members. */
static void extend_clique(Search *search, int64_t size, uint64_t hash, const int64_t *candidates,
                          int64_t count) {
    if (size == search->size) {
        const int64_t i = hebb_lower_bound(search->held, search->held_count, sizeof(int64_t), (int64_t)hash);
        if (i == search->held_count || search->held[i] != (int64_t)hash)
            add_example(search, search->clique, size, -1);
        return;
    }
    int64_t *next = hebb_allocate(count, sizeof *next);
    for (int64_t i = 0; i < count && search->work_left > 0; i++) {
        int64_t kept = 0;
        for (int64_t j = i + 1; j < count && size + 1 < search->size; j++, search->work_left--)
            if (search->layout->rule->are_related(search->layout, candidates[i], candidates[j]))
                next[kept++] = candidates[j];
        search->clique[size] = candidates[i];
        search->work_left--;
        if (size + 1 + kept >= search->size)
            extend_clique(search, size + 1, hash + hash_of(candidates[i]), next, kept);
    }
    free(next);
}

/* Looks for false compounds of search->size primitives. */
static void find_false_compounds(Search *search, int64_t *members) {
    const HebbLayout *layout = search->layout;
    int64_t *firsts = hebb_allocate(0, sizeof *firsts), first_count = 0, capacity = 0;
    search->held_count = 0;
    for (int64_t c = 0; c < layout->compounds; c++) {
        const int64_t size = layout->rule->compound(layout, c, members);
        hold_subsets(search, members, size, search->size, 0);
        firsts = hebb_grow(firsts, &capacity, first_count + size, sizeof *firsts);
        for (int64_t i = 0; i < size; i++)
            firsts[first_count++] = members[i];
    }
    search->held_count = hebb_sort_unique(search->held, search->held_count);
    first_count = hebb_sort_unique(firsts, first_count);
    int64_t *relatives = hebb_allocate(layout->max_degree, sizeof *relatives);
    for (int64_t i = 0; i < first_count && search->work_left > 0; i++) {
        const int64_t degree =
            hebb_sort_unique(relatives, layout->rule->related(layout, firsts[i], relatives));
        const int64_t later = hebb_lower_bound(relatives, degree, sizeof *relatives, firsts[i]);
        search->work_left -= 8 * degree;
        search->clique[0] = firsts[i];
        extend_clique(search, 1, hash_of(firsts[i]), relatives + later, degree - later);
    }
    free(relatives);
    free(firsts);
}

static HebbNode *start_list(Search *search, HebbNode *report, const char *name) {
    HebbNode *group = hebb_add_group(report, name);
    hebb_add_int(group, "count", 0);
    search->examples = hebb_add_list(group, "first");
    search->found = 0;
    return group;
}

void hebb_layout_report_faults(const HebbLayout *layout, HebbNode *report) {
    const bool searched = !layout->is_computed || layout->compounds <= SEARCHED_COMPUTED_COMPOUNDS;
    Search search = {.layout = layout, .work_left = 100000000, .held = hebb_allocate(0, sizeof(int64_t))};
    int64_t *members = hebb_allocate(layout->max_members, sizeof *members);
    HebbNode *group = start_list(&search, report, "conflicts");
    if (searched)
        find_conflicts(&search, members);
    hebb_add_int(group, "count", search.found);

    bool has_size[MOST_MEMBERS + 1] = {false};
    for (int64_t c = 0; searched && c < layout->compounds; c++) {
        const int64_t size = layout->rule->compound(layout, c, members);
        has_size[size <= MOST_MEMBERS ? size : 0] = true;
    }
    group = start_list(&search, report, "false_compounds");
    for (search.size = 3; search.size <= MOST_MEMBERS; search.size++)
        if (has_size[search.size])
            find_false_compounds(&search, members);
    hebb_add_int(group, "count", search.found);
    hebb_add_string(report, "search",
                    !searched                              ? "by construction"
                    : search.work_left > 0 && !has_size[0] ? "complete"
                                                           : "stopped early");
    free(search.held);
    free(members);
}
