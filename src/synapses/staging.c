#include "synapses/staging.h"

#include <string.h>

enum { SENDER_SHIFT = 56, TARGET_SHIFT = 32 };

typedef struct HebbStagedGroup {
    HebbRowTable *table;
    int64_t key;
    bool inhibitory, has_states;
    uint64_t *entries; /* sender << 56 | target << 32 | weight */
    int64_t count, capacity;
    HebbRowState *states; /* by sender, if any were given */
} Staged;

static uint32_t *find_slot(const HebbStaging *staging, const HebbRowTable *table, int64_t key,
                           bool inhibitory) {
    const uint64_t mask = (UINT64_C(1) << staging->slot_bits) - 1;
    for (uint64_t slot = ((uint64_t)key * 2 + inhibitory + (uintptr_t)table * 0x9e3779b1U) * HEBB_GOLDEN >>
                         (64 - staging->slot_bits);
         ; slot = (slot + 1) & mask) {
        if (!staging->slots[slot])
            return &staging->slots[slot];
        const Staged *group = &staging->groups[staging->slots[slot] - 1];
        if (group->key == key && group->table == table && group->inhibitory == inhibitory)
            return &staging->slots[slot];
    }
}

static void make_room(HebbStaging *staging) {
    const int64_t before = staging->capacity;
    staging->slot_bits = staging->slot_bits ? staging->slot_bits + 1 : 4;
    staging->capacity = INT64_C(1) << (staging->slot_bits - 1);
    staging->groups = hebb_reallocate(staging->groups, staging->capacity, sizeof(Staged));
    memset(staging->groups + before, 0, (size_t)(staging->capacity - before) * sizeof(Staged));
    free(staging->slots);
    staging->slots = hebb_allocate(2 * staging->capacity, sizeof *staging->slots);
    for (const Staged *group = staging->groups; group < HEBB_END(staging->groups, staging->count); group++)
        *find_slot(staging, group->table, group->key, group->inhibitory) =
            (uint32_t)(group - staging->groups) + 1;
}

static Staged *find_group(HebbStaging *staging, const HebbBundle *bundle, HebbRowTable *table, int64_t key,
                          bool inhibitory) {
    if (staging->count == staging->capacity)
        make_room(staging);
    uint32_t *slot = find_slot(staging, table, key, inhibitory);
    if (*slot)
        return &staging->groups[*slot - 1];
    Staged *group = &staging->groups[staging->count];
    *group = (Staged){table, key, inhibitory, bundle->has_states, group->entries, 0, group->capacity, NULL};
    *slot = (uint32_t)++staging->count;
    return group;
}

void hebb_staging_add(HebbStaging *staging, const HebbNetwork *network, HebbBundle *bundle,
                      const HebbSynapse *synapse, int64_t local_target, const HebbRowState *state) {
    if (synapse->source < staging->source_first || synapse->source >= staging->source_end) {
        int index;
        staging->source_tile = hebb_cell_tile(network, synapse->source, &index);
        staging->source_first = synapse->source - index;
        staging->source_end = staging->source_first + hebb_tile_cells(network, staging->source_tile);
    }
    HebbRowTable *table = hebb_bundle_table(bundle, local_target);
    const int64_t key = staging->source_tile << HEBB_DELAY_BITS | hebb_max(synapse->delay, 1),
                  sender = synapse->source - staging->source_first;
    const bool inhibitory = synapse->inhibitory | bundle->plan->needs.inhibits;
    Staged *group = staging->last;
    if (!group || group->key != key || group->table != table || group->inhibitory != inhibitory)
        group = staging->last = find_group(staging, bundle, table, key, inhibitory);
    if (group->count == group->capacity) /* slowly, since all groups may be growing at once */
        group->entries = hebb_reallocate(group->entries, group->capacity += group->capacity / 8 + 4,
                                         sizeof *group->entries);
    group->entries[group->count++] = (uint64_t)sender << SENDER_SHIFT |
                                     (uint64_t)(local_target - table->first) << TARGET_SHIFT |
                                     (uint32_t)hebb_bundle_store(bundle, synapse).fixed;
    if (state && !group->states)
        group->states = hebb_allocate(HEBB_TILE_CELLS, sizeof *group->states);
    if (state)
        group->states[sender] = *state;
}

static bool belongs(const Staged *group, const HebbBundle *bundle) {
    return (uintptr_t)group->table - (uintptr_t)bundle->tables <
           (size_t)bundle->table_count * sizeof *bundle->tables;
}

static uint32_t target_of(uint64_t entry) {
    return (uint32_t)(entry >> TARGET_SHIFT) & (HEBB_MOST_TABLE_CELLS - 1);
}

HebbCrowding hebb_staging_crowding(const HebbStaging *staging, const HebbBundle *bundle) {
    HebbCrowding crowding = {0};
    const uint32_t cells = (uint32_t)hebb_min(bundle->set->to->cells, HEBB_TILE_CELLS);
    int64_t *seen_by = hebb_allocate(bundle->table_cells / cells + 1, sizeof *seen_by);
    for (int64_t g = 0; g < staging->count; g++) {
        const Staged *group = &staging->groups[g];
        for (int64_t i = 0; belongs(group, bundle) && i < group->count; i++) {
            int64_t *seen = &seen_by[target_of(group->entries[i]) / cells];
            crowding.synapses++;
            crowding.pairs += *seen != g + 1;
            crowding.delayed += (uint16_t)group->key > 1;
            *seen = g + 1;
        }
    }
    free(seen_by);
    return crowding;
}

void hebb_staging_take(HebbStaging *staging, const HebbNetwork *network, const HebbBundle *bundle,
                       HebbSink sink) {
    for (Staged *group = staging->groups; group < HEBB_END(staging->groups, staging->count); group++) {
        if (!belongs(group, bundle))
            continue;
        const int64_t first = hebb_tile_first_cell(network, group->key >> HEBB_DELAY_BITS);
        for (const uint64_t *entry = group->entries; entry < HEBB_END(group->entries, group->count); entry++)
            sink.add(sink.context, &(HebbSynapse){.source = first + (int64_t)(*entry >> SENDER_SHIFT),
                                                  .target = group->table->first + target_of(*entry),
                                                  .weight = (int32_t)(uint32_t)*entry,
                                                  .set = (uint16_t)bundle->index,
                                                  .inhibitory = group->inhibitory});
        free(group->entries);
        *group = (Staged){0};
    }
}

/* Sorts by sender, target and weight, so that the order in which they came leaves no trace. */
static void sort_entries(const Staged *staged, uint64_t *sorted, uint32_t starts[HEBB_TILE_CELLS + 2]) {
    bool is_sorted = true;
    for (int64_t i = 1; i < staged->count; i++)
        is_sorted &= staged->entries[i - 1] <= staged->entries[i];
    if (is_sorted) {
        for (int64_t i = 0; i < staged->count; i++)
            starts[((sorted[i] = staged->entries[i]) >> SENDER_SHIFT) + 1] = (uint32_t)i + 1;
        for (int sender = 0; sender < HEBB_TILE_CELLS; sender++)
            starts[sender + 1] = starts[sender + 1] ? starts[sender + 1] : starts[sender];
        return;
    }
    for (int64_t i = 0; i < staged->count; i++)
        starts[(staged->entries[i] >> SENDER_SHIFT) + 2]++;
    for (int sender = 0; sender < HEBB_TILE_CELLS; sender++)
        starts[sender + 2] += starts[sender + 1];
    for (int64_t i = 0; i < staged->count; i++)
        sorted[starts[(staged->entries[i] >> SENDER_SHIFT) + 1]++] = staged->entries[i];
    for (int64_t i = 1; i < staged->count; i++) {
        if (sorted[i - 1] <= sorted[i])
            continue;
        const uint64_t sender = sorted[i] >> SENDER_SHIFT;
        qsort(sorted + starts[sender], starts[sender + 1] - starts[sender], sizeof *sorted,
              hebb_compare_int64);
        i = starts[sender + 1];
    }
}

static HebbRowGroup lay_out(const Staged *staged, const uint64_t *sorted, const uint32_t *starts) {
    const HebbRowTable *table = staged->table;
    HebbRowGroup group = {.key = staged->key, .inhibitory = staged->inhibitory};
    for (int sender = 0; sender < HEBB_TILE_CELLS; sender++)
        if (starts[sender + 1] > starts[sender])
            group.rows++;
    group.starts = hebb_reallocate(NULL, 1, hebb_group_bytes(table, group.rows, staged->count));
    group.states = staged->has_states ? hebb_allocate(group.rows, sizeof *group.states) : NULL;
    for (int sender = 0, row = 0; sender < HEBB_TILE_CELLS; sender++) {
        if (sender % 64 == 0)
            group.rows_before[sender / 64] = (uint8_t)row;
        if (starts[sender + 1] == starts[sender])
            continue;
        hebb_set_bit(group.senders, sender);
        if (group.states && staged->states)
            group.states[row] = staged->states[sender];
        group.starts[row++] = starts[sender];
    }
    group.starts[group.rows] = (uint32_t)staged->count;
    void *targets = hebb_group_targets(table, &group);
    HebbStoredWeight *weights = hebb_group_weights(&group);
    const int64_t count = staged->count;
    if (table->has_weights)
        for (int64_t i = 0; i < count; i++)
            weights[i].fixed = (int32_t)(uint32_t)sorted[i];
    if (table->is_wide)
        for (int64_t i = 0; i < count; i++)
            ((uint32_t *)targets)[i] = target_of(sorted[i]);
    else
        for (int64_t i = 0; i < count; i++)
            ((uint16_t *)targets)[i] = (uint16_t)(sorted[i] >> TARGET_SHIFT);
    return group;
}

static void seal(HebbStaging *staging, Staged *staged, bool is_last) {
    HebbRowTable *table = staged->table;
    uint32_t starts[HEBB_TILE_CELLS + 2] = {0};
    if (staged->count > UINT32_MAX)
        hebb_fatal("one thread would hold more than 2^32 synapses from one tile of cells; use more ranks");
    staging->sorted =
        hebb_grow(staging->sorted, &staging->sorted_capacity, staged->count, sizeof *staging->sorted);
    sort_entries(staged, staging->sorted, starts);
    if (is_last) { /* so that the rows can take its place */
        free(staged->entries);
        staged->entries = NULL;
    }
    const HebbRowGroup group = lay_out(staged, staging->sorted, starts);
    free(staged->states);
#pragma omp critical(hebb_row_groups)
    {
        table->groups = hebb_grow(table->groups, &table->capacity, table->group_count + 1, sizeof group);
        table->groups[table->group_count++] = group;
        table->synapses += staged->count;
        table->row_count += group.rows;
    }
}

void hebb_staging_seal(HebbStaging *staging, bool is_last) {
    for (int64_t g = 0; g < staging->count; g++)
        if (staging->groups[g].count > 0)
            seal(staging, &staging->groups[g], is_last);
    if (staging->count > 0)
        memset(staging->slots, 0, (size_t)(2 * staging->capacity) * sizeof *staging->slots);
    staging->count = 0;
    staging->last = NULL;
    if (!is_last)
        return;
    for (int64_t g = 0; g < staging->capacity; g++)
        free(staging->groups[g].entries);
    free(staging->groups);
    free(staging->slots);
    free(staging->sorted);
    *staging = (HebbStaging){0};
}
