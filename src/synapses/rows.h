/* Sparse or delayed synapses, in rows by sender. A table holds one set's synapses into a run of a rank's
 * cells, which one thread delivers to. It has a group for each source tile, delay and sign, and a group has a
 * row for each of its senders, with the targets in rising order. */
#pragma once

#include "base/bits.h"
#include "network/sets.h"

enum {
    HEBB_DELAY_BITS = 16,
    HEBB_NARROW_TABLE_CELLS = 1 << 16,
    HEBB_MOST_TABLE_CELLS = 1 << 24,
    HEBB_MOST_ROW_STRIDE = 128
};

/* In millionths; or for real cells, times HEBB_REAL_UNIT. */
typedef union {
    int32_t fixed;
    float real;
} HebbStoredWeight;

/* What a row remembers of the spikes that have come over it. */
typedef struct {
    int64_t steps; /* as in a HebbTrace */
    float trace, use, active, inactive;
} HebbRowState;

typedef struct {
    int64_t key; /* source tile << HEBB_DELAY_BITS | delay */
    uint64_t senders[HEBB_TILE_WORDS];
    uint32_t *starts; /* of each row, and the end; then, in the same block, any weights, and the targets */
    HebbRowState *states;                 /* NULL if the set needs none */
    uint8_t rows_before[HEBB_TILE_WORDS]; /* each word of `senders` */
    uint16_t rows;
    bool inhibitory;
} HebbRowGroup;

/* A synapse, as its target finds it. */
typedef struct {
    uint32_t row;   /* group << 8 | row */
    uint32_t index; /* in the group */
} HebbColumnEntry;

typedef struct {
    int64_t first, cells;      /* local cells of the receiving population */
    bool is_wide, has_weights; /* targets take 32 bits, not 16; and the weights are not all the same */
    HebbRowGroup *groups;
    int64_t group_count, capacity, synapses, row_count;
    uint32_t *slots; /* an open hash table of the first group of each key, counted from 1 */
    int slot_bits;
    int stride; /* whole vectors of narrow targets, which few rows pass; 0 if wide, or if that is too many */
    int64_t *column_starts; /* NULL until the columns are needed */
    HebbColumnEntry *columns;
} HebbRowTable;

/* Narrow tables halve the bytes of a target, but cut each row into parts, which must stay long. */
static inline int64_t hebb_most_table_cells(const HebbSet *set) {
    enum { LONG_ROW = 48 };
    return set->synapses * HEBB_NARROW_TABLE_CELLS >= LONG_ROW * set->senders * set->receivers
               ? HEBB_NARROW_TABLE_CELLS
               : HEBB_MOST_TABLE_CELLS;
}

/* Call once all groups are there. */
void hebb_row_table_index(HebbRowTable *table);
void hebb_row_table_add_columns(HebbRowTable *table);
void hebb_row_table_empty(HebbRowTable *table);
double hebb_row_table_bytes(const HebbRowTable *table);

/* The most synapses that end on one cell. */
int64_t hebb_row_table_most_hits(const HebbRowTable *table);

static inline size_t hebb_group_bytes(const HebbRowTable *table, int64_t rows, int64_t synapses) {
    return (size_t)(4 * (rows + 1) + synapses * (4 * table->has_weights + (table->is_wide ? 4 : 2)));
}

static inline HebbStoredWeight *hebb_group_weights(const HebbRowGroup *group) {
    return (HebbStoredWeight *)(group->starts + group->rows + 1);
}

static inline void *hebb_group_targets(const HebbRowTable *table, const HebbRowGroup *group) {
    return hebb_group_weights(group) + (table->has_weights ? group->starts[group->rows] : 0);
}

static inline uint32_t hebb_row_target(const void *targets, bool is_wide, size_t index) {
    return is_wide ? ((const uint32_t *)targets)[index] : ((const uint16_t *)targets)[index];
}

/* The cell of the source tile that has a row. */
int hebb_group_sender(const HebbRowGroup *group, int row);

/* Where the search for a key starts. Neighbouring tiles get nearby slots. */
static inline uint64_t hebb_row_table_slot(const HebbRowTable *table, int64_t key) {
    const uint64_t tile = (uint64_t)key >> HEBB_DELAY_BITS,
                   rest = (tile >> 3 << HEBB_DELAY_BITS) + (uint16_t)key;
    return ((rest * HEBB_GOLDEN >> 32) + 4 * (tile & 7)) & ((UINT64_C(1) << table->slot_bits) - 1);
}

/* The first group with a key, or NULL. */
static inline HebbRowGroup *hebb_row_table_find(const HebbRowTable *table, int64_t key) {
    const uint64_t last = (UINT64_C(1) << table->slot_bits) - 1;
    for (uint64_t slot = hebb_row_table_slot(table, key); table->slots[slot]; slot = (slot + 1) & last)
        if (table->groups[table->slots[slot] - 1].key == key)
            return &table->groups[table->slots[slot] - 1];
    return NULL;
}

/* The next with the same key, or NULL. */
static inline HebbRowGroup *hebb_row_table_next(const HebbRowTable *table, const HebbRowGroup *group) {
    const int64_t next = group - table->groups + 1;
    return next < table->group_count && group[1].key == group->key ? &table->groups[next] : NULL;
}
