#include "synapses/rows.h"

#include <math.h>

static int compare_groups(const void *a, const void *b) {
    const HebbRowGroup *x = a, *y = b;
    return x->key != y->key ? hebb_compare_int64(a, b) : x->inhibitory - y->inhibitory;
}

void hebb_row_table_index(HebbRowTable *table) {
    if (table->group_count >= 1 << 24)
        hebb_fatal(
            "one thread would hold synapses from more than 2^24 pairs of a tile and a delay; use more ranks");
    if (table->group_count > 0)
        qsort(table->groups, (size_t)table->group_count, sizeof *table->groups, compare_groups);
    const double mean = (double)table->synapses / (double)hebb_max(1, table->row_count),
                 stride = 32 * ceil((mean + 2 * sqrt(mean)) / 32);
    table->stride = !table->is_wide && stride <= HEBB_MOST_ROW_STRIDE ? (int)stride : 0;
    table->slot_bits = 34 - __builtin_clz((unsigned)table->group_count | 1U);
    free(table->slots);
    table->slots = hebb_allocate(INT64_C(1) << table->slot_bits, sizeof *table->slots);
    for (int64_t g = 0; g < table->group_count; g++) {
        if (g > 0 && table->groups[g].key == table->groups[g - 1].key)
            continue;
        uint64_t slot = hebb_row_table_slot(table, table->groups[g].key);
        while (table->slots[slot])
            slot = (slot + 1) & ((UINT64_C(1) << table->slot_bits) - 1);
        table->slots[slot] = (uint32_t)g + 1;
    }
}

void hebb_row_table_add_columns(HebbRowTable *table) {
    if (table->column_starts)
        return;
    int64_t *starts = hebb_allocate(table->cells + 2, sizeof *starts);
    table->columns = hebb_reallocate(NULL, table->synapses, sizeof *table->columns);
    for (const HebbRowGroup *group = table->groups; group < HEBB_END(table->groups, table->group_count);
         group++) {
        const void *targets = hebb_group_targets(table, group);
        for (uint32_t i = 0; i < group->starts[group->rows]; i++)
            starts[hebb_row_target(targets, table->is_wide, i) + 2]++;
    }
    for (int64_t cell = 0; cell < table->cells; cell++)
        starts[cell + 2] += starts[cell + 1];
    for (uint32_t g = 0; g < table->group_count; g++) {
        const HebbRowGroup *group = &table->groups[g];
        const void *targets = hebb_group_targets(table, group);
        for (uint32_t row = 0; row < group->rows; row++)
            for (uint32_t i = group->starts[row]; i < group->starts[row + 1]; i++)
                table->columns[starts[hebb_row_target(targets, table->is_wide, i) + 1]++] =
                    (HebbColumnEntry){g << 8 | row, i};
    }
    table->column_starts = starts;
}

void hebb_row_table_empty(HebbRowTable *table) {
    for (int64_t g = 0; g < table->group_count; g++) {
        free(table->groups[g].starts);
        free(table->groups[g].states);
    }
    free(table->groups);
    free(table->slots);
    free(table->column_starts);
    free(table->columns);
    *table = (HebbRowTable){.first = table->first,
                            .cells = table->cells,
                            .is_wide = table->is_wide,
                            .has_weights = table->has_weights};
}

double hebb_row_table_bytes(const HebbRowTable *table) {
    const bool has_states = table->group_count > 0 && table->groups->states;
    return (double)hebb_group_bytes(table, table->row_count + table->group_count, table->synapses) +
           (double)table->group_count * (sizeof(HebbRowGroup) + 6 * sizeof *table->slots) +
           (has_states ? (double)table->row_count * sizeof(HebbRowState) : 0) +
           (table->columns ? 8 * (double)(table->synapses + table->cells) : 0);
}

int hebb_group_sender(const HebbRowGroup *group, int row) {
    int word = HEBB_TILE_WORDS - 1;
    while (!group->senders[word] || group->rows_before[word] > row)
        word--;
    uint64_t rest = group->senders[word];
    for (row -= group->rows_before[word]; row > 0; row--)
        rest &= rest - 1;
    return 64 * word + __builtin_ctzll(rest);
}

int64_t hebb_row_table_most_hits(const HebbRowTable *table) {
    int64_t *hits = hebb_allocate(table->cells, sizeof *hits), most = 0;
    for (const HebbRowGroup *group = table->groups; group < HEBB_END(table->groups, table->group_count);
         group++) {
        const void *targets = hebb_group_targets(table, group);
        for (uint32_t i = 0; i < group->starts[group->rows]; i++)
            most = hebb_max(most, ++hits[hebb_row_target(targets, table->is_wide, i)]);
    }
    free(hits);
    return most;
}
